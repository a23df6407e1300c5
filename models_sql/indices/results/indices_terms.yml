models:
  - name: indices_terms
    description: One row per version, submodel and term of the final model.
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
      - name: is_random
        data_type: boolean
        description: Whether the term is a variance component.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
