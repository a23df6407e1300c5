models:
  - name: raw_spellings
    description: One row per distinct value of a column in a file, as it is written there.
    columns:
      - name: spelling_id
        description: '{{ doc("spelling_id") }}'
      - name: file_id
        description: '{{ doc("file_id") }}'
      - name: field
        description: '{{ doc("field") }}'
      - name: header
        description: "The column's header in the file; for a skipped row, the reason."
      - name: value
        description: '{{ doc("value") }}'
      - name: n_cells
        description: Number of cells with this spelling.
