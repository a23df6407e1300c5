models:
  - name: raw_rows
    description: One row per row of an input table that is not empty. Its cells are spelling_ids; raw.cells spells them out.
    columns:
      - name: row_id
        description: '{{ doc("row_id") }}'
      - name: file_id
        description: '{{ doc("file_id") }}'
      - name: line
        description: '{{ doc("line") }}'
      - name: is_skipped
        description: Whether it is a title, a note or the like.
      - name: is_repeat
        description: Whether an earlier row of a file of sets is the same in every column.
      - name: key_cell
        description: "The set's key."
      - name: cells
        description: The standard fields.
      - name: attribute_cells
        description: The attributes.
      - name: unmapped_cells
        description: In a file of lengths, the other columns of whole numbers.
      - name: joined_file_ids
        description: "The file of the row's parent in each join."
      - name: joined_lines
        description: "The parent's line there."
