models:
  - name: quality_program_notices
    description: One row per thing that a built-in program has to say about its input.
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
