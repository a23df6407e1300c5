models:
  - name: quality_layout_warnings
    description: One row per sign that a file is laid out otherwise than survey.yml says.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: check_name
        description: '{{ doc("check_name") }}'
      - name: message
        description: '{{ doc("message") }}'
