models:
  - name: analysis_targeting
    description: One row per index that uses targeting.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: targeting_cutoff
        description: '{{ doc("targeting_cutoff") }}'
      - name: species_associations
        description: '{{ doc("species_associations") }}'
      - name: untargeted_set_ids
        description: The sets below the cut-off.
      - name: severity
        description: '{{ doc("severity") }}'
      - name: message
        description: '{{ doc("message") }}'
      - name: input_digest
        description: '{{ doc("input_digest") }}'
