models:
  - name: indices_influence
    description: One row per version, submodel, term and year (Bentley et al. 2012).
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
        description: A term, or several that interactions tie together.
      - name: year
        data_type: integer
        description: '{{ doc("year") }}'
      - name: influence
        data_type: double
        description: The factor by which the term raises the year's nominal figure; an odds ratio for presence.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
