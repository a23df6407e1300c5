models:
  - name: stg_cells
    description: One row per cell, with its value as read or the reason why it cannot be.
    columns:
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
