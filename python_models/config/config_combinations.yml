models:
  - name: config_combinations
    description: One row per combination in combined.yml and member of it.
    columns:
      - name: combination_id
        description: '{{ doc("combination_id") }}'
      - name: title
        description: '{{ doc("title") }}'
      - name: priors
        description: '{{ doc("priors") }}'
      - name: index_id
        description: "The member: an index, `papers.` and a published series, or a series of a file."
      - name: kind
        description: index, paper or file.
      - name: origin
        description: '{{ doc("origin") }}'
      - name: survey_id
        description: The survey that the member comes from, if that is known.
      - name: rows
        description: The years of a member that comes from a file.
