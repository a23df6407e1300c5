models:
  - name: indices_influence_summary
    description: One row per version, submodel and term.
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
      - name: overall_influence
        data_type: double
        description: exp(mean |ln influence|) - 1.
      - name: trend
        data_type: double
        description: exp(slope of ln influence on the year's rank) - 1.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
