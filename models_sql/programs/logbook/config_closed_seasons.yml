models:
  - name: config_closed_seasons
    description: One row per closed season of the logbook, from landings.closed_seasons in survey.yml.
    config: {schema: config}
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: first_year
        description: First year in which the closure applies.
      - name: last_year
        description: Last year in which the closure applies.
      - name: first_day
        description: First closed day, as MM-DD.
      - name: last_day
        description: Last closed day, as MM-DD.
