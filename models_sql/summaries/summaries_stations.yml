models:
  - name: summaries_stations
    description: "One row per survey, year and region: the sets that pass the survey's rules (Table 1)."
    config: {tags: [published]}
    data_tests:
      - has_grain:
          arguments: {columns: [survey_id, year, region]}
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: region
        description: '{{ doc("region") }}'
      - name: n_sets
        description: '{{ doc("n_sets") }}'
      - name: n_vessels
        description: '{{ doc("n_vessels") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
