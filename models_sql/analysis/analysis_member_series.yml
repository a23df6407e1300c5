models:
  - name: analysis_member_series
    description: One row per combination, member and year with an estimate. A withheld year has none.
    columns:
      - name: combination_id
        description: '{{ doc("combination_id") }}'
      - name: index_id
        description: "The member: an index, `papers.` and a published series, or a series of a file."
      - name: member_version
        description: "The member's version, if it is one of our indices."
      - name: year
        description: '{{ doc("year") }}'
      - name: estimate
        description: '{{ doc("estimate") }}'
      - name: cv
        description: '{{ doc("cv") }}'
