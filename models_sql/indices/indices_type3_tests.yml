models:
  - name: indices_type3_tests
    description: One row per version, submodel and fixed term of the final model.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: submodel
        description: '{{ doc("submodel") }}'
      - name: term
        description: '{{ doc("term") }}'
      - name: num_df
        description: '{{ doc("num_df") }}'
      - name: den_df
        description: '{{ doc("den_df") }}'
      - name: chi_square
        description: '{{ doc("chi_square") }}'
      - name: f_value
        description: '{{ doc("f_value") }}'
      - name: p_value
        description: '{{ doc("p_value") }}'
      - name: chi_square_p_value
        description: '{{ doc("chi_square_p_value") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
