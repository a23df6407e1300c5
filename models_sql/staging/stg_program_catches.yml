models:
  - name: stg_program_catches
    description: One row per catch row of the programs that work out their own.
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
