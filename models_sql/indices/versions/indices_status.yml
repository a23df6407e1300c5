models:
  - name: indices_status
    description: One row per index in the last build.
    config: {tags: [published]}
    data_tests:
      - has_grain:
          arguments: {columns: [index_id]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: is_fitted
        description: Whether the index has a current version.
      - name: message
        description: '{{ doc("message") }}'
        data_tests:
          - not_null
      - name: severity
        description: '{{ doc("severity") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_confidential
        description: '{{ doc("is_confidential") }}'
