models:
  - name: quality_unmatched_species
    description: One row per species in survey.yml that no catch has.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: species_name
        description: The name in survey.yml.
      - name: leaves_no_species
        description: Whether none of the index's species matches.
      - name: message
        description: '{{ doc("message") }}'
