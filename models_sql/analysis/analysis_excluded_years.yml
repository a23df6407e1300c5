models:
  - name: analysis_excluded_years
    description: One row per index and year that was sampled and has no set left. Years that a rule cuts off at either end have none.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: year
        description: '{{ doc("year") }}'
