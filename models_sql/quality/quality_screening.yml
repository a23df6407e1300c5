models:
  - name: quality_screening
    description: One row per index, set and reason for exclusion before targeting.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: rule
        description: '{{ doc("rule") }}'
