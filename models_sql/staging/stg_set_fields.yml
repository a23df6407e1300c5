models:
  - name: stg_set_fields
    description: One row per set and field, after the set's rows are reconciled.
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
