models:
  - name: summaries_sefsc_appendix_table_1
    description: One row per factor and level, as the SEFSC paper lays out its Appendix Table 1.
    config: {schema: summaries, tags: [published], meta: {index_id: sefsc_bll}}
    columns:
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
      - name: origin
        description: '{{ doc("origin") }}'
