models:
  - name: quality_screening
    description: One row per index, set and reason for exclusion before targeting.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: rule
        description: '{{ doc("rule") }}'
      - name: is_loss
        description: Whether the set goes for lack of a value, and not because a rule turned its value down.
      - name: is_after_targeting
        description: Whether the set still counts in the targeting regression.
