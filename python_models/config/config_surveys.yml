models:
  - name: config_surveys
    description: One row per survey in this build, with its validated survey.yml.
    data_tests:
      - has_grain:
          arguments: {columns: [survey_id]}
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: survey_name
        description: '{{ doc("survey_name") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_confidential
        description: '{{ doc("is_confidential") }}'
      - name: folder
        description: The survey's folder. Null if it is read from landing alone.
      - name: on_bad_rows
        description: stop or exclude.
      - name: region_column
        description: The attribute that gives a set's region.
      - name: has_count
        description: Whether the catches map a count.
      - name: has_weight
        description: Whether the catches map a weight.
      - name: has_animal_rows
        description: Whether the catches map neither a count nor a weight, so that a row is one animal.
      - name: has_parts
        description: Whether a set can be several parts.
      - name: has_one_date
        description: Whether the start and the end share a date, so that an earlier end is on the next day.
      - name: survey_settings
        description: '{{ doc("survey_settings") }}'
      - name: fields
        description: The rows of config.fields.
      - name: rules
        description: The rows of config.rules.
      - name: index_settings
        description: The rows of config.index_settings.
      - name: factors
        description: The rows of config.factors.
