models:
  - name: summaries_length_totals
    description: "One row per survey and species: the totals of summaries.lengths."
    config: {tags: [published]}
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: species
        description: '{{ doc("species") }}'
      - name: n_years
        description: Number of years sampled.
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
      - name: mean_of_yearly_means_cm
        description: '{{ doc("mean_of_yearly_means_cm") }}'
      - name: origin
        description: '{{ doc("origin") }}'
