models:
  - name: stg_observer__sets
    description: One row per observed set, with the paper's categories.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: area
        description: '{{ doc("area") }}'
      - name: season
        description: '{{ doc("season") }}'
      - name: time_of_day
        description: '{{ doc("time_of_day") }}'
      - name: hook_type
        description: Circle, J or Undefined.
      - name: hook_size
        description: Large (over 9/0), Small/Medium (6/0 to 9/0) or Unknown.
      - name: bait
        description: Elasmobranch, Teleost or Other.
      - name: target
        description: Sandbar shark, Shark or Other.
      - name: depth_ft
        description: Depth in feet.
      - name: soak_hours
        description: Soak time in hours.
