models:
  - name: stg_meshes
    description: One row per vertex or triangle of a mesh that an index is given.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: input_table
        description: '{{ doc("input_table") }}'
      - name: path
        description: The file.
      - name: row_id
        description: '{{ doc("row_id") }}'
      - name: numbers
        description: "x_km and y_km, or the triangle's three vertices."
