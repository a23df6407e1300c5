models:
  - name: quality_bad_rows
    description: One row per unreadable or impossible value.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: file
        description: '{{ doc("file") }}'
      - name: line
        description: '{{ doc("line") }}'
      - name: column_name
        description: The header of the column in the file.
      - name: value
        description: '{{ doc("value") }}'
      - name: reason
        description: '{{ doc("reason") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: stops_build
        description: Whether the build stops for this value.
