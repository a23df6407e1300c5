models:
  - name: quality_input_warnings
    description: One row per sign that the input is incomplete or counted twice.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: index_id
        description: The index, or null if the warning is about the whole survey.
      - name: check_name
        description: '{{ doc("check_name") }}'
      - name: message
        description: '{{ doc("message") }}'
