models:
  - name: indices_coefficients
    description: One row per version, submodel and fixed effect, against each factor's first level.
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
      - name: level
        data_type: varchar
        description: '{{ doc("level") }}'
      - name: coefficient
        data_type: double
        description: '{{ doc("coefficient") }}'
      - name: se
        data_type: double
        description: '{{ doc("se") }}'
      - name: den_df
        data_type: integer
        description: '{{ doc("den_df") }}'
      - name: p_value
        data_type: double
        description: '{{ doc("p_value") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
