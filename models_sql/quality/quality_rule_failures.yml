models:
  - name: quality_rule_failures
    description: One row per set and rule of survey.yml that it fails.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: index_id
        description: The index that has the rule. Null for a rule of the whole survey.
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: rule
        description: '{{ doc("rule") }}'
      - name: value
        description: The set's value that failed. Null if it is missing.
      - name: is_after_targeting
        description: Whether the set still counts in the targeting regression.
