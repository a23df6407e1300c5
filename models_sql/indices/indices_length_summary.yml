models:
  - name: indices_length_summary
    description: One row per version, species and year, as summaries.lengths was when the version was last current.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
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
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
