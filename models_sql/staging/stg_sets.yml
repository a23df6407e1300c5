models:
  - name: stg_sets
    description: One row per set, with its own values.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: set_date
        description: '{{ doc("set_date") }}'
      - name: start_at
        description: Start, on the clock that the file uses.
      - name: start_utc_at
        description: Start, less any offset that the file gives.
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
      - name: attributes
        description: '{{ doc("attributes") }}'
      - name: x_km
        description: '{{ doc("x_km") }}'
      - name: y_km
        description: '{{ doc("y_km") }}'
      - name: is_past_midnight
        description: Whether its end was taken to be on the day after its date.
      - name: row_id
        description: '{{ doc("row_id") }}'
