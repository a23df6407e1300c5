models:
  - name: analysis_survey_sets
    description: One row per set that passes its survey's rules. Tables 1 and 2 count these.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: region
        description: '{{ doc("region") }}'
      - name: vessel_id
        description: '{{ doc("vessel_id") }}'
