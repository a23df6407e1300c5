models:
  - name: history_combinations
    description: "One row per version of a combination, with its members' series and its results. Append-only."
    data_tests:
      - has_grain:
          arguments: {columns: [combination_id, version]}
    columns:
      - name: combination_id
        description: '{{ doc("combination_id") }}'
      - name: title
        description: '{{ doc("title") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: priors
        description: '{{ doc("priors") }}'
      - name: fingerprint
        description: '{{ doc("fingerprint") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: fitted_at
        description: '{{ doc("fitted_at") }}'
