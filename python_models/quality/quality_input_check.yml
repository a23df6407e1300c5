models:
  - name: quality_input_check
    description: One row per survey that goes on despite bad rows. Building this table is what stops a build.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: n_bad_values
        description: Number of rows in quality.bad_rows.
