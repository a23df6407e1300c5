models:
  - name: indices_health
    description: One row per version of an index or a combination, and health check.
    config: {tags: [published], meta: {stored_in: [versions, combinations], from_fit: true}}
    columns:
      - name: index_id
        description: '{{ doc("index_or_combination_id") }}'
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
      - name: grade
        data_type: varchar
        description: How much a failed check matters, as note, caution or serious. Null if it passed or was never graded.
      - name: effect
        data_type: double
        description: The largest relative move of a year under the remedy, so that 0.4 is 40%. Null if none was fitted.
      - name: is_combination
        description: '{{ doc("is_combination") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
