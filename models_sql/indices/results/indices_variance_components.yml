models:
  - name: indices_variance_components
    description: One row per version, submodel and variance.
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
      - name: component
        data_type: varchar
        description: A random term, or residual.
      - name: variance
        data_type: double
        description: The estimated variance.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
