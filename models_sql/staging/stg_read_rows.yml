models:
  - name: stg_read_rows
    description: "One row per row of an input table, with its set and any animal's values, before formulas."
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: input_table
        description: '{{ doc("input_table") }}'
      - name: file_id
        description: '{{ doc("file_id") }}'
      - name: line
        description: '{{ doc("line") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: species
        description: '{{ doc("species") }}'
      - name: count
        description: '{{ doc("count") }}'
      - name: weight_kg
        description: '{{ doc("weight_kg") }}'
      - name: is_dressed
        description: '{{ doc("is_dressed") }}'
      - name: length_cm
        description: '{{ doc("length_cm") }}'
      - name: sex
        description: '{{ doc("sex") }}'
      - name: is_estimated
        description: '{{ doc("is_estimated") }}'
      - name: is_malformed
        description: Whether the row has the wrong number of cells, or no parent in a join.
      - name: row_id
        description: '{{ doc("row_id") }}'
      - name: is_repeat
        description: Whether an earlier row of a file of sets is the same in every column.
      - name: has_set_fields
        description: "Whether the row holds any of its set's own values."
      - name: attributes
        description: '{{ doc("attributes") }}'
