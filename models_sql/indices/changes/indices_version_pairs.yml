models:
  - name: indices_version_pairs
    description: One row per ordered pair of an index's versions.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: from_version
        description: '{{ doc("from_version") }}'
      - name: to_version
        description: '{{ doc("to_version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_latest
        description: Whether this is the step from the previous version to the current one.
      - name: is_confidential
        description: '{{ doc("is_confidential") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
