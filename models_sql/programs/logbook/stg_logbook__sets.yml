models:
  - name: stg_logbook__sets
    description: One row per logbook trip, with its effort and what its filters test.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: hooks
        description: '{{ doc("hooks") }}'
      - name: sets_per_day
        description: Sets over days at sea.
      - name: report_delay_days
        description: Days from landing to the report's arrival.
      - name: hook_distance_ft
        description: Length of the line over hooks per set, in feet.
      - name: season
        description: '{{ doc("season") }}'
      - name: coast
        description: '{{ doc("coast") }}'
      - name: subregion
        description: The paper's group of statistical areas.
      - name: fishery_status
        description: open, or closed if the trip landed in a closed season.
      - name: year
        description: '{{ doc("year") }}'
