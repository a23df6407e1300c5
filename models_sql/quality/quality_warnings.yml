models:
  - name: quality_warnings
    description: One row per sign that the input is incomplete or counted twice, each with its remedy.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: check_name
        description: '{{ doc("check_name") }}'
      - name: message
        description: '{{ doc("message") }}'
      - name: index_id
        description: The index or the combination, or null if the warning is about the whole survey.
      - name: summary
        description: '{{ doc("summary") }}'
