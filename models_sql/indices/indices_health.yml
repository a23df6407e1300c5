models:
  - name: indices_health
    description: One row per version and health check.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: check_name
        description: '{{ doc("check_name") }}'
      - name: is_ok
        description: Whether the check passed.
      - name: value
        description: The figure that was checked, or the number of things found.
      - name: message
        description: '{{ doc("message") }}'
      - name: remedy
        description: What to do if the check fails.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
