models:
  - name: stg_dates
    description: One row per distinct spelling of a date, or of a key that holds one, in a file, read and checked.
    columns:
      - name: spelling_id
        description: '{{ doc("spelling_id") }}'
      - name: file_id
        description: '{{ doc("file_id") }}'
      - name: field
        description: '{{ doc("field") }}'
      - name: value
        description: '{{ doc("value") }}'
      - name: reason
        description: '{{ doc("reason") }}'
      - name: clean_value
        description: '{{ doc("clean_value") }}'
      - name: is_ambiguous
        description: '{{ doc("is_ambiguous") }}'
