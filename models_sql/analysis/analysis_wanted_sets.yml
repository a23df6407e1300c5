models:
  - name: analysis_wanted_sets
    description: One row per index and set that neither a rule nor the targeting turned down. Some may lack a value.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: year
        description: '{{ doc("year") }}'
