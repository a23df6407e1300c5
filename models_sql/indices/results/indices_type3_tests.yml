models:
  - name: indices_type3_tests
    description: One row per version, submodel and fixed term of the final model.
    config: {tags: [published], meta: {stored_in: versions, from_fit: true}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: submodel
        data_type: varchar
        description: '{{ doc("submodel") }}'
      - name: term
        data_type: varchar
        description: '{{ doc("term") }}'
      - name: num_df
        data_type: integer
        description: '{{ doc("num_df") }}'
      - name: den_df
        data_type: integer
        description: '{{ doc("den_df") }}'
      - name: chi_square
        data_type: double
        description: '{{ doc("chi_square") }}'
      - name: f_value
        data_type: double
        description: '{{ doc("f_value") }}'
      - name: p_value
        data_type: double
        description: '{{ doc("p_value") }}'
      - name: chi_square_p_value
        data_type: double
        description: '{{ doc("chi_square_p_value") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
