models:
  - name: indices_combined_members
    description: One row per version of a combination and member.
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
      - name: member_version
        data_type: integer
        description: "The member's version, if it is one of our indices."
      - name: process_sd
        data_type: double
        description: "The member's error about the shared trend beyond its own CV, on the log scale."
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
