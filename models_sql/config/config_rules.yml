models:
  - name: config_rules
    description: One row per rule of a survey or of an index.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: index_id
        description: The index that has the rule. Null for a rule of the whole survey.
      - name: rule
        description: '{{ doc("rule") }}'
      - name: column_name
        description: '{{ doc("column_name") }}'
      - name: min_value
        description: '{{ doc("min_value") }}'
      - name: max_value
        description: '{{ doc("max_value") }}'
      - name: above_value
        description: '{{ doc("above_value") }}'
      - name: below_value
        description: '{{ doc("below_value") }}'
      - name: allowed
        description: The values that pass, in the form in which codes are compared.
      - name: refused
        description: The values that fail, in the form in which codes are compared.
      - name: is_after_targeting
        description: Whether the sets that fail it still count in the targeting regression.
