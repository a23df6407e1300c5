models:
  - name: summaries_factors
    description: One row per index, factor and level (Appendix Table 1). Continuous factors are left out.
    config: {tags: [published]}
    data_tests:
      - has_grain:
          arguments: {columns: [index_id, factor, level]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: factor
        description: '{{ doc("factor") }}'
      - name: level
        description: '{{ doc("level") }}'
      - name: n
        description: '{{ doc("n") }}'
      - name: n_positive
        description: '{{ doc("n_positive") }}'
      - name: proportion_positive
        description: '{{ doc("proportion_positive") }}'
      - name: mean_cpue
        description: '{{ doc("mean_cpue") }}'
      - name: n_unmeasured
        description: '{{ doc("n_unmeasured") }}'
      - name: n_vessels
        description: '{{ doc("n_vessels") }}'
      - name: row_order
        description: '{{ doc("row_order") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: n_catching_vessels
        description: '{{ doc("n_catching_vessels") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
