models:
  - name: quality_unmapped_columns
    description: One row per file and unmapped column that looks like something that the survey's settings do without.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: file
        description: The file that has the column.
      - name: header
        description: The column's header.
      - name: looks_like
        description: >
          `effort` where an index is per set; `count` where a row of the catches is one animal; `absences` where
          rows that say "absent" have no count of zero.
