models:
  - name: stg_readings
    description: One row per spelling, with its value as read or the reason why it cannot be.
    columns:
      - name: spelling_id
        description: '{{ doc("spelling_id") }}'
      - name: field
        description: '{{ doc("field") }}'
      - name: clean_value
        description: '{{ doc("clean_value") }}'
      - name: reason
        description: '{{ doc("reason") }}'
      - name: is_ambiguous
        description: '{{ doc("is_ambiguous") }}'
