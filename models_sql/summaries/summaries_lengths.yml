models:
  - name: summaries_lengths
    description: One row per survey, species with lengths, and year (Table 2).
    config: {tags: [published]}
    data_tests:
      - has_grain:
          arguments: {columns: [survey_id, species, year]}
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: species
        description: '{{ doc("species") }}'
      - name: year
        description: '{{ doc("year") }}'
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
      - name: n_vessels
        description: '{{ doc("n_vessels") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: n_catching_vessels
        description: Number of distinct vessels whose animals have lengths or, if none has, that caught the species.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
