models:
  - name: config_fields
    description: One row per mapped column of a survey.
    data_tests:
      - has_grain:
          arguments: {columns: [survey_id, input_table, field]}
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: input_table
        description: '{{ doc("input_table") }}'
      - name: field
        description: '{{ doc("field") }}'
      - name: is_set_field
        description: Whether the field describes the set rather than an animal.
      - name: value_type
        description: '{{ doc("value_type") }}'
      - name: value_format
        description: The stated decimal mark, date order or day zero.
      - name: unit_factor
        description: What a value is multiplied by to give m, minutes, cm or kg.
      - name: min_value
        description: '{{ doc("min_value") }}'
      - name: max_value
        description: '{{ doc("max_value") }}'
      - name: missing_codes
        description: Spellings that mean a missing value.
      - name: codes
        description: Spellings that are translated.
      - name: meanings
        description: What each of the codes becomes.
      - name: zero_codes
        description: Spellings of a blank that mean zero.
      - name: is_negated
        description: Whether a position without a sign is south or west.
      - name: combine
        description: "How the values of a set's parts become one. Null if they must agree."
      - name: has_short_year
        description: Whether the format of a date has a year of two digits.
      - name: key_date_part
        description: Which part of a set_id is a date, counting from 1. Null if none is.
