models:
  - name: indices_analysis_sets
    description: One row per version and set that it was fitted to. Never published.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: month
        description: '{{ doc("month") }}'
      - name: vessel_id
        description: '{{ doc("vessel_id") }}'
      - name: latitude
        description: '{{ doc("latitude") }}'
      - name: longitude
        description: '{{ doc("longitude") }}'
      - name: catch
        description: '{{ doc("catch") }}'
      - name: effort
        description: '{{ doc("effort") }}'
      - name: cpue
        description: '{{ doc("cpue") }}'
      - name: levels
        description: The set's level of each factor, by name.
