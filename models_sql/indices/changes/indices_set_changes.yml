models:
  - name: indices_set_changes
    description: One row per pair of versions and set that differs. Filter on the pair. Never published.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: from_version
        description: '{{ doc("from_version") }}'
      - name: to_version
        description: '{{ doc("to_version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: change
        description: added, removed or changed.
      - name: detail
        description: Each value that changed, before and after.
