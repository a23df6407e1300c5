models:
  - name: summaries_station_totals
    description: "One row per survey and total of summaries.stations: by year, by region, and overall."
    config: {tags: [published]}
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: year
        description: Survey year. Null in a total over all years.
      - name: region
        description: The region. Null in a total over all regions.
      - name: n_sets
        description: '{{ doc("n_sets") }}'
      - name: n_vessels
        description: '{{ doc("n_vessels") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
