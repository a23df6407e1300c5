models:
  - name: summaries_sefsc_table_1
    description: One row per year, as the SEFSC paper lays out its Table 1.
    config: {schema: summaries, tags: [published], meta: {index_id: sefsc_bll}}
    columns:
      - name: survey_year
        description: '{{ doc("survey_year") }}'
      - name: west_gulf
        description: '{{ doc("west_gulf") }}'
      - name: central_gulf
        description: '{{ doc("central_gulf") }}'
      - name: east_gulf
        description: '{{ doc("east_gulf") }}'
      - name: atlantic
        description: '{{ doc("atlantic") }}'
      - name: total
        description: '{{ doc("total") }}'
      - name: origin
        description: '{{ doc("origin") }}'
