models:
  - name: indices_variance_components
    description: One row per version, submodel and variance.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: submodel
        description: '{{ doc("submodel") }}'
      - name: component
        description: A random term, or residual.
      - name: variance
        description: The estimated variance.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
