models:
  - name: summaries_sefsc_table_2
    description: One row per year, as the SEFSC paper lays out its Table 2.
    config: {schema: summaries, tags: [published], meta: {index_id: sefsc_bll}}
    columns:
      - name: survey_year
        description: '{{ doc("survey_year") }}'
      - name: n_sets
        description: '{{ doc("n_sets") }}'
      - name: n_collected
        description: '{{ doc("n_collected") }}'
      - name: n_measured
        description: '{{ doc("n_measured") }}'
      - name: n_estimated
        description: '{{ doc("n_estimated") }}'
      - name: min_length_cm
        description: '{{ doc("min_length_cm") }}'
      - name: max_length_cm
        description: '{{ doc("max_length_cm") }}'
      - name: mean_length_cm
        description: '{{ doc("mean_length_cm") }}'
      - name: sd_length_cm
        description: '{{ doc("sd_length_cm") }}'
      - name: mean_of_yearly_means_cm
        description: '{{ doc("mean_of_yearly_means_cm") }}'
      - name: species
        description: '{{ doc("species") }}'
      - name: origin
        description: '{{ doc("origin") }}'
