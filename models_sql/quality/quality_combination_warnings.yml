models:
  - name: quality_combination_warnings
    description: "One row per pair of a combination's members that are not independent."
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: index_id
        description: The combination.
      - name: check_name
        description: '{{ doc("check_name") }}'
      - name: message
        description: '{{ doc("message") }}'
