models:
  - name: indices_analysis_sets
    description: One row per version and set that it was fitted to. Never published.
    config: {meta: {stored_in: versions}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: set_id
        data_type: varchar
        description: '{{ doc("set_id") }}'
      - name: year
        data_type: integer
        description: '{{ doc("year") }}'
      - name: month
        data_type: integer
        description: '{{ doc("month") }}'
      - name: vessel_id
        data_type: varchar
        description: '{{ doc("vessel_id") }}'
      - name: latitude
        data_type: double
        description: '{{ doc("latitude") }}'
      - name: longitude
        data_type: double
        description: '{{ doc("longitude") }}'
      - name: catch
        data_type: double
        description: '{{ doc("catch") }}'
      - name: effort
        data_type: double
        description: '{{ doc("effort") }}'
      - name: cpue
        data_type: double
        description: '{{ doc("cpue") }}'
      - name: levels
        data_type: map(varchar, varchar)
        description: The set's level of each factor, by name.
