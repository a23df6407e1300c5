models:
  - name: quality_losses
    description: One row per index, year and reason for which sets were left out although no rule turned them down.
    data_tests:
      - has_grain:
          arguments: {columns: [index_id, year, rule]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: rule
        description: '{{ doc("rule") }}'
      - name: n_sets
        description: Sets lost for this reason.
      - name: n_lost
        description: Sets of the year lost for any reason.
      - name: n_wanted
        description: Sets of the year that the index would have had without any loss.
      - name: origin
        description: '{{ doc("origin") }}'
