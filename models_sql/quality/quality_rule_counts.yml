models:
  - name: quality_rule_counts
    description: One row per index and rule, with the sets that it removed. A set can fail several.
    config: {tags: [published]}
    data_tests:
      - has_grain:
          arguments: {columns: [index_id, rule]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: rule
        description: '{{ doc("rule") }}'
      - name: n_sets
        description: '{{ doc("n_sets") }}'
      - name: n_sets_only_this_rule
        description: '{{ doc("n_sets_only_this_rule") }}'
      - name: n_vessels
        description: '{{ doc("n_vessels") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
