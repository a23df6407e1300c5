models:
  - name: quality_repeated_catches
    description: One row per pair of files that have catch or length rows in common.
    columns:
      - name: file_id
        description: '{{ doc("file_id") }}'
      - name: other_file_id
        description: The file that has the same rows.
      - name: line
        description: '{{ doc("line") }}'
      - name: n_repeated
        description: Number of distinct rows that both files have.
      - name: is_copy
        description: Whether every row of the file is in the other one too.
