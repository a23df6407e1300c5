models:
  - name: stg_sefsc_bll__notices
    description: "One row per thing to say about the SEFSC survey's input."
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
