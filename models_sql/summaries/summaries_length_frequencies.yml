models:
  - name: summaries_length_frequencies
    description: One row per survey, species, year, sex and centimetre.
    config: {tags: [published]}
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: species
        description: '{{ doc("species") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: sex
        description: '{{ doc("sex") }}'
      - name: length_bin_cm
        description: Lower edge of the 1 cm bin.
      - name: n_animals
        description: Number of animals.
      - name: n_vessels
        description: '{{ doc("n_vessels") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
