models:
  - name: quality_exclusions
    description: One row per index, set and rule that the set failed.
    data_tests:
      - has_grain:
          arguments: {columns: [index_id, set_id, rule]}
      - belongs_to:
          arguments: {to: ref('config_index_settings'), columns: [index_id]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: rule
        description: '{{ doc("rule") }}'
