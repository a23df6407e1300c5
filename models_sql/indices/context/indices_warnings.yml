models:
  - name: indices_warnings
    description: One row per version and warning, as quality.warnings was when the version was last current.
    config: {tags: [published], meta: {stored_in: contexts}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: check_name
        data_type: varchar
        description: '{{ doc("check_name") }}'
      - name: message
        data_type: varchar
        description: '{{ doc("message") }}'
      - name: summary
        data_type: varchar
        description: '{{ doc("summary") }}'
