models:
  - name: indices_combined_series
    description: "One row per version of a combination, member and year: what was combined."
    config: {tags: [published], meta: {stored_in: combinations}}
    columns:
      - name: combination_id
        description: '{{ doc("combination_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: is_current
        description: "Whether the last build's members give this version."
      - name: origin
        description: '{{ doc("origin") }}'
      - name: index_id
        data_type: varchar
        description: "The member: an index, `papers.` and a published series, or a series of a file."
      - name: year
        data_type: integer
        description: '{{ doc("year") }}'
      - name: estimate
        data_type: double
        description: "The member's index over its own mean."
      - name: cv
        data_type: double
        description: '{{ doc("cv") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
