models:
  - name: indices_stations
    description: One row per version, year and region, as summaries.stations was when the version was last current.
    config: {tags: [published], meta: {stored_in: contexts}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: year
        data_type: integer
        description: '{{ doc("year") }}'
      - name: region
        data_type: varchar
        description: '{{ doc("region") }}'
      - name: n_sets
        data_type: bigint
        description: '{{ doc("n_sets") }}'
      - name: n_vessels
        data_type: bigint
        description: '{{ doc("n_vessels") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
