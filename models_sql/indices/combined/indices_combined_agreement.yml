models:
  - name: indices_combined_agreement
    description: One row per version of a combination and pair of members that share a year.
    config: {tags: [published]}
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
        description: "The member: an index, `papers.` and a published series, or a series of a file."
      - name: other_index_id
        description: The other member.
      - name: n_years
        description: Years that both have.
      - name: correlation
        description: Of their log indices over those years, if there are three or more.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
