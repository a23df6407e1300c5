models:
  - name: quality_skipped_rows
    description: One row per input row that is sound but adds nothing.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: file
        description: '{{ doc("file") }}'
      - name: line
        description: '{{ doc("line") }}'
      - name: reason
        description: Why the row adds nothing.
