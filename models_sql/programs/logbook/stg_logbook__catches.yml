models:
  - name: stg_logbook__catches
    description: One row per logbook catch row in whole weight, and per share of one that is assigned to a species.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: species
        description: '{{ doc("species") }}'
      - name: count
        description: '{{ doc("count") }}'
      - name: weight_kg
        description: '{{ doc("weight_kg") }}'
