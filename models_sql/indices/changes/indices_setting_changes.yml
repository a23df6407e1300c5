models:
  - name: indices_setting_changes
    description: One row per pair of versions and setting, model, file or package that differs.
    config: {tags: [published]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: from_version
        description: '{{ doc("from_version") }}'
      - name: to_version
        description: '{{ doc("to_version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: kind
        description: setting, terms, file or package.
      - name: item
        description: The key, submodel, file or package that differs.
      - name: from_value
        description: Its value in from_version.
      - name: to_value
        description: Its value in to_version.
      - name: is_confidential
        description: '{{ doc("is_confidential") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
