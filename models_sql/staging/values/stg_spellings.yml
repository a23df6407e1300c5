models:
  - name: stg_spellings
    description: One row per distinct value of a field in a file.
    columns:
      - name: file_id
        description: '{{ doc("file_id") }}'
      - name: field
        description: '{{ doc("field") }}'
      - name: value
        description: '{{ doc("value") }}'
      - name: n_cells
        description: Number of cells with this spelling.
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: input_table
        description: '{{ doc("input_table") }}'
      - name: value_type
        description: '{{ doc("value_type") }}'
      - name: tidy_value
        description: The value with its spacing tidied. Null if it is a missing code.
