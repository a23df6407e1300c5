models:
  - name: analysis_inputs
    description: One row per index, with a hash of its rows or the reason why it cannot be fitted.
    data_tests:
      - has_grain:
          arguments: {columns: [index_id]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: rows_digest
        description: Hash of the analysis rows, whatever their order.
      - name: message
        description: '{{ doc("message") }}'
      - name: severity
        description: '{{ doc("severity") }}'
      - name: excluded_years
        description: Years that were sampled and have no set left.
