models:
  - name: indices_influence
    description: One row per version, submodel, term and year (Bentley et al. 2012).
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
        description: A term, or several that interactions tie together.
      - name: year
        description: '{{ doc("year") }}'
      - name: influence
        description: The factor by which the term raises the year's nominal figure; an odds ratio for presence.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
