models:
  - name: stg_logbook__notices
    description: "One row if the logbook's unclassified sharks cannot be shared out."
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: check_name
        description: '{{ doc("check_name") }}'
      - name: severity
        description: "note, warning, or error: an error stops the survey's indices."
      - name: message
        description: '{{ doc("message") }}'
      - name: summary
        description: '{{ doc("summary") }}'
