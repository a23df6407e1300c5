models:
  - name: indices_terms
    description: One row per version, submodel and term of the final model.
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
      - name: is_random
        description: Whether the term is a variance component.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
