models:
  - name: stg_coastspan_se__sets
    description: One row per southeast COASTSPAN set.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: area
        description: '{{ doc("area") }}'
