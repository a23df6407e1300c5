models:
  - name: indices_species_associations
    description: One row per version and species in the targeting regression.
    config: {tags: [published], meta: {stored_in: versions}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: species
        data_type: varchar
        description: Another species, or (intercept).
      - name: n_sets
        data_type: integer
        description: Number of sets that caught the species.
      - name: n_with_target
        data_type: integer
        description: Number of those sets that caught the index's species too.
      - name: n_vessels
        data_type: integer
        description: '{{ doc("n_vessels") }}'
      - name: coefficient
        data_type: double
        description: '{{ doc("coefficient") }}'
      - name: se
        data_type: double
        description: '{{ doc("se") }}'
      - name: n_catching_vessels
        data_type: integer
        description: Number of distinct vessels that caught the two species together.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
