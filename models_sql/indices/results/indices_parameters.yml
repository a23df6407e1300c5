models:
  - name: indices_parameters
    description: One row per version of a likelihood model and parameter of its family or its random terms.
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
      - name: parameter
        data_type: varchar
        description: phi, tweedie_p, range_km, or sd and a random term or a field.
      - name: estimate
        data_type: double
        description: Its maximum likelihood estimate.
      - name: se
        data_type: double
        description: Its standard error. Null if it is held at a bound.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
