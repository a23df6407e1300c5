seeds:
  - name: papers_models
    description: "One row per index: its paper, and the terms that the paper chose."
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: printed_as
        description: '{{ doc("printed_as") }}'
      - name: presence_terms
        description: '{{ doc("presence_terms") }}'
      - name: positive_terms
        description: '{{ doc("positive_terms") }}'
      - name: source
        description: '{{ doc("source") }}'
