models:
  - name: summaries_sefsc_appendix_table_5
    description: One row per year of peel 4, as the SEFSC paper lays out its Appendix Table 5.
    config: {schema: summaries, tags: [published], meta: {index_id: sefsc_bll}}
    columns:
      - name: survey_year
        description: '{{ doc("year") }}'
      - name: frequency
        description: '{{ doc("frequency") }}'
      - name: n
        description: '{{ doc("n") }}'
      - name: dl_index
        description: '{{ doc("dl_index") }}'
      - name: scaled_index
        description: '{{ doc("scaled_index") }}'
      - name: cv
        description: '{{ doc("cv") }}'
      - name: lcl
        description: '{{ doc("scaled_lcl") }}'
      - name: ucl
        description: '{{ doc("scaled_ucl") }}'
      - name: remark
        description: '{{ doc("remark") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
