models:
  - name: analysis_trends
    description: One row per stored version of an index or a combination that has a year to show.
    columns:
      - name: index_id
        description: '{{ doc("index_or_combination_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_combination
        description: '{{ doc("is_combination") }}'
      - name: input_digest
        description: '{{ doc("input_digest") }}'
      - name: trends
        description: The rows of indices.trends.
