models:
  - name: stg_set_fields
    description: One row per field of a set that is on several rows, with the value that they agree on or add up to.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: field
        description: '{{ doc("field") }}'
      - name: is_conflicting
        description: Whether the set's rows disagree.
      - name: clean_value
        description: '{{ doc("clean_value") }}'
