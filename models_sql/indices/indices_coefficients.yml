models:
  - name: indices_coefficients
    description: One row per version, submodel and fixed effect, against each factor's first level.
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
      - name: level
        description: '{{ doc("level") }}'
      - name: coefficient
        description: '{{ doc("coefficient") }}'
      - name: se
        description: '{{ doc("se") }}'
      - name: den_df
        description: '{{ doc("den_df") }}'
      - name: p_value
        description: '{{ doc("p_value") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
