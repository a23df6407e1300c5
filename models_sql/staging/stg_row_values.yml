models:
  - name: stg_row_values
    description: One row per row of an input table, with its values as read.
    columns:
      - name: row_id
        description: '{{ doc("row_id") }}'
      - name: file_id
        description: '{{ doc("file_id") }}'
      - name: line
        description: '{{ doc("line") }}'
      - name: is_repeat
        description: Whether an earlier row of a file of sets is the same in every column.
      - name: key_cell
        description: "The spelling_id of the set's key."
      - name: fields
        description: "The names of the row's standard fields."
      - name: field_values
        description: Their values, as clean text.
      - name: attribute_names
        description: The names of its attributes.
      - name: attribute_values
        description: Their values, as clean text.
