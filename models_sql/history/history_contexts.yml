models:
  - name: history_contexts
    description: "One row per change in what surrounds an index's rows: files, exclusions, stations and lengths. Append-only."
    data_tests:
      - has_grain:
          arguments: {columns: [index_id, context_number]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: fingerprint
        description: '{{ doc("fingerprint") }}'
      - name: input_files
        description: Name and SHA-256 of each input file.
      - name: n_unmeasured
        description: '{{ doc("n_unmeasured") }}'
      - name: context_number
        description: '{{ doc("context_number") }}'
      - name: digest
        description: Hash of the context, so that an unchanged one is not stored again.
      - name: recorded_at
        description: When the context was stored, in UTC.
