models:
  - name: stg_set_rows
    description: One row per set, with the rows that hold its own values.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: first_row_id
        description: Its first row in a table of sets.
      - name: n_rows
        description: Number of rows that hold its own values.
