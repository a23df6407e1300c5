models:
  - name: stg_derived_attributes
    description: One row per set of a built-in program, with what the program's own SQL derives.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: attributes
        description: '{{ doc("attributes") }}'
