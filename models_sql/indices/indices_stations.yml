models:
  - name: indices_stations
    description: One row per version, year and region, as summaries.stations was when the version was last current.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: region
        description: '{{ doc("region") }}'
      - name: n_sets
        description: '{{ doc("n_sets") }}'
      - name: n_vessels
        description: '{{ doc("n_vessels") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
