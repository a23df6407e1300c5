models:
  - name: indices_length_summary
    description: One row per version, species and year, as summaries.lengths was when the version was last current.
    config: {tags: [published], meta: {stored_in: contexts}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: species
        data_type: varchar
        description: '{{ doc("species") }}'
      - name: year
        data_type: integer
        description: '{{ doc("year") }}'
      - name: n_sets
        data_type: bigint
        description: '{{ doc("n_sets") }}'
      - name: n_collected
        data_type: double
        description: '{{ doc("n_collected") }}'
      - name: n_measured
        data_type: bigint
        description: '{{ doc("n_measured") }}'
      - name: n_estimated
        data_type: bigint
        description: '{{ doc("n_estimated") }}'
      - name: min_length_cm
        data_type: double
        description: '{{ doc("min_length_cm") }}'
      - name: max_length_cm
        data_type: double
        description: '{{ doc("max_length_cm") }}'
      - name: mean_length_cm
        data_type: double
        description: '{{ doc("mean_length_cm") }}'
      - name: sd_length_cm
        data_type: double
        description: '{{ doc("sd_length_cm") }}'
      - name: n_vessels
        data_type: bigint
        description: '{{ doc("n_vessels") }}'
      - name: n_catching_vessels
        data_type: bigint
        description: Number of distinct vessels whose animals have lengths or, if none has, that caught the species.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
