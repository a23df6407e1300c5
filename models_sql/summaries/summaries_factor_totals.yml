models:
  - name: summaries_factor_totals
    description: "One row per index: the totals of summaries.factors."
    config: {tags: [published]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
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
      - name: origin
        description: '{{ doc("origin") }}'
      - name: n_catching_vessels
        description: '{{ doc("n_catching_vessels") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
