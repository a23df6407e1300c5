models:
  - name: indices_species_associations
    description: One row per version and species in the targeting regression.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: species
        description: Another species, or (intercept).
      - name: n_sets
        description: Number of sets that caught the species.
      - name: n_with_target
        description: Number of those sets that caught the index's species too.
      - name: n_vessels
        description: '{{ doc("n_vessels") }}'
      - name: coefficient
        description: '{{ doc("coefficient") }}'
      - name: se
        description: '{{ doc("se") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
