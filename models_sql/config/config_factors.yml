models:
  - name: config_factors
    description: One row per index and factor.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: factor
        description: '{{ doc("factor") }}'
      - name: factor_order
        description: The factor's place in survey.yml.
      - name: column_name
        description: '{{ doc("column_name") }}'
      - name: is_continuous
        description: Whether the factor is a slope rather than categories.
      - name: breaks
        description: Edges between the bands.
      - name: includes_lower
        description: Whether a band includes its lower edge rather than its upper one.
      - name: band_labels
        description: The name of each band.
      - name: missing_level
        description: The level given to a set without a value. If null, such a set is excluded.
      - name: remedy_for_blanks
        description: What to do if many sets have no value.
