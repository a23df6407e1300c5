models:
  - name: indices_health
    description: One row per version and health check.
    config: {tags: [published], meta: {stored_in: versions, from_fit: true}}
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
      - name: is_ok
        data_type: boolean
        description: Whether the check passed.
      - name: value
        data_type: double
        description: The figure that was checked, or the number of things found.
      - name: message
        data_type: varchar
        description: '{{ doc("message") }}'
      - name: remedy
        data_type: varchar
        description: What to do if the check fails.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
