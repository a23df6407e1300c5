models:
  - name: stg_spellings
    description: One row per distinct value of a field in a file.
    columns:
      - name: spelling_id
        description: '{{ doc("spelling_id") }}'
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
      - name: is_plain
        description: Whether it is a key of letters and digits alone, which needs no tidying.
