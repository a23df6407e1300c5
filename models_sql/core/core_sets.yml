models:
  - name: core_sets
    description: One row per set, whether or not it passes the rules. A logbook trip is a set.
    data_tests:
      - has_grain:
          arguments: {columns: [survey_id, set_id]}
      - belongs_to:
          arguments: {to: ref('config_surveys'), columns: [survey_id]}
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
        data_tests:
          - not_null
      - name: year
        description: '{{ doc("year") }}'
      - name: set_date
        description: '{{ doc("set_date") }}'
      - name: latitude
        description: '{{ doc("latitude") }}'
      - name: longitude
        description: '{{ doc("longitude") }}'
      - name: depth_m
        description: '{{ doc("depth_m") }}'
      - name: soak_minutes
        description: '{{ doc("soak_minutes") }}'
      - name: hooks
        description: '{{ doc("hooks") }}'
      - name: month
        description: '{{ doc("month") }}'
      - name: region
        description: '{{ doc("region") }}'
      - name: vessel_id
        description: '{{ doc("vessel_id") }}'
      - name: attributes
        description: '{{ doc("attributes") }}'
      - name: has_bad_row
        description: Whether quality.bad_rows names the set, which keeps it out of every index and summary.
      - name: origin
        description: '{{ doc("origin") }}'
      - name: x_km
        description: '{{ doc("x_km") }}'
      - name: y_km
        description: '{{ doc("y_km") }}'
