models:
  - name: stg_date_parts
    description: One row per distinct spelling of a date in a file, cut into pieces.
    columns:
      - name: spelling_id
        description: '{{ doc("spelling_id") }}'
      - name: file_id
        description: '{{ doc("file_id") }}'
      - name: field
        description: '{{ doc("field") }}'
      - name: value
        description: '{{ doc("value") }}'
      - name: value_type
        description: '{{ doc("value_type") }}'
      - name: file_type
        description: '{{ doc("file_type") }}'
      - name: stated_order
        description: The order of day, month and year that format gives.
      - name: is_unplaced_serial
        description: Whether the value is a day number that could be Excel's or SAS's.
      - name: parts
        description: The pieces of the date and time, as written.
      - name: has_short_year
        description: Whether the column's format has a year of two digits.
