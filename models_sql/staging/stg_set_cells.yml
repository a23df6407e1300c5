models:
  - name: stg_set_cells
    description: One row per cell that holds a set's own value, for the sets that are on several rows.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: file_id
        description: '{{ doc("file_id") }}'
      - name: line
        description: '{{ doc("line") }}'
      - name: field
        description: '{{ doc("field") }}'
      - name: value
        description: '{{ doc("value") }}'
      - name: clean_value
        description: '{{ doc("clean_value") }}'
      - name: reason
        description: '{{ doc("reason") }}'
      - name: is_ambiguous
        description: '{{ doc("is_ambiguous") }}'
      - name: may_be_blank
        description: Whether a blank here leaves the value to the set's other rows.
      - name: part_id
        description: The part of the set that the row is of.
      - name: combine
        description: "How the values of a set's parts become one. Null if they must agree."
      - name: value_type
        description: '{{ doc("value_type") }}'
