models:
  - name: raw_cells
    description: One row per cell that is read, as it is written in its file.
    columns:
      - name: row_id
        description: '{{ doc("row_id") }}'
      - name: file_id
        description: '{{ doc("file_id") }}'
      - name: line
        description: '{{ doc("line") }}'
      - name: spelling_id
        description: '{{ doc("spelling_id") }}'
      - name: field
        description: '{{ doc("field") }}'
      - name: header
        description: "The column's header in the file; for a skipped row, the reason."
      - name: value
        description: '{{ doc("value") }}'
      - name: source_file_id
        description: "The file that the value stands in: a parent's, if it is joined."
      - name: source_line
        description: Its line there.
