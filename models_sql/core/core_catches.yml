models:
  - name: core_catches
    description: One row per set and species. A set without a row caught none.
    data_tests:
      - has_grain:
          arguments: {columns: [survey_id, set_id, species]}
      - belongs_to:
          arguments: {to: ref('core_sets'), columns: [survey_id, set_id]}
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: species
        description: '{{ doc("species") }}'
        data_tests:
          - not_null
      - name: count
        description: '{{ doc("count") }}'
      - name: weight_kg
        description: Weight in kilograms, whole for the logbook. Null if not weighed.
      - name: origin
        description: '{{ doc("origin") }}'
