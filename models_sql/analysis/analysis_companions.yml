models:
  - name: analysis_companions
    description: One row per screened set of a targeted index and other species on it. The species is null if there is none.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: vessel_id
        description: '{{ doc("vessel_id") }}'
      - name: has_target
        description: Whether the set caught the index's species.
      - name: species
        description: '{{ doc("species") }}'
