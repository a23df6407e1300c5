models:
  - name: indices_rule_counts
    description: One row per version and rule, as quality.rule_counts was when the version was last current.
    config: {tags: [published], meta: {stored_in: contexts}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: rule
        data_type: varchar
        description: '{{ doc("rule") }}'
      - name: n_sets
        data_type: bigint
        description: '{{ doc("n_sets") }}'
      - name: n_sets_only_this_rule
        data_type: bigint
        description: '{{ doc("n_sets_only_this_rule") }}'
      - name: n_vessels
        data_type: bigint
        description: '{{ doc("n_vessels") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
