models:
  - name: analysis_sets
    description: One row per index and set that goes into its fit.
    data_tests:
      - has_grain:
          arguments: {columns: [index_id, set_id]}
      - belongs_to:
          arguments: {to: ref('core_sets'), columns: [survey_id, set_id]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: year
        description: '{{ doc("year") }}'
        data_tests:
          - not_null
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
        data_tests:
          - not_null
      - name: n_unmeasured
        description: '{{ doc("n_unmeasured") }}'
      - name: x_km
        description: '{{ doc("x_km") }}'
      - name: y_km
        description: '{{ doc("y_km") }}'
      - name: depth_m
        description: '{{ doc("depth_m") }}'
