models:
  - name: raw_cells
    description: One row per cell of a mapped column, as text.
    columns:
      - name: file_id
        description: '{{ doc("file_id") }}'
      - name: line
        description: '{{ doc("line") }}'
      - name: field
        description: The key under columns in survey.yml; (skipped) or (malformed) for a whole row.
      - name: value
        description: '{{ doc("value") }}'
