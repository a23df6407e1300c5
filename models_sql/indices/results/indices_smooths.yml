models:
  - name: indices_smooths
    description: One row per version, submodel, curved factor and point of its curve.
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
      - name: factor
        data_type: varchar
        description: '{{ doc("factor") }}'
      - name: value
        data_type: double
        description: "The factor's value."
      - name: effect
        data_type: double
        description: Its effect on the link scale, about the mean over the sets.
      - name: se
        data_type: double
        description: '{{ doc("se") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
