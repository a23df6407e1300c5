models:
  - name: indices_steps
    description: "One row per version, term added and year: the index as the model is built up."
    config: {tags: [published], meta: {stored_in: versions, from_fit: true}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: step
        data_type: integer
        description: '{{ doc("step") }}'
      - name: term
        data_type: varchar
        description: '{{ doc("term") }}'
      - name: year
        data_type: integer
        description: '{{ doc("year") }}'
      - name: estimate
        data_type: double
        description: '{{ doc("estimate") }}'
      - name: scaled
        data_type: double
        description: '{{ doc("scaled") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
