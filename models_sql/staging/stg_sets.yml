models:
  - name: stg_sets
    description: One row per set, typed and in standard units.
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
        description: The start by the clock as written. Null without a time.
      - name: start_utc_at
        description: The start less any UTC offset that was written with it.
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
