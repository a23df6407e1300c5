models:
  - name: analysis_levels
    description: One row per index, analysis set and factor.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: factor
        description: '{{ doc("factor") }}'
      - name: level
        description: '{{ doc("level") }}'
      - name: level_order
        description: '{{ doc("level_order") }}'
