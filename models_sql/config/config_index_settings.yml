models:
  - name: config_index_settings
    description: One row per index. The bounds are those of length_cm.
    data_tests:
      - has_grain:
          arguments: {columns: [index_id]}
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_confidential
        description: '{{ doc("is_confidential") }}'
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: species_names
        description: '{{ doc("species_names") }}'
      - name: catch_measure
        description: count, weight, or lengths for the number measured within bounds.
      - name: catch_unit_kg
        description: Kilograms in the index's unit of weight.
      - name: effort_measure
        description: hooks or hook_hours.
      - name: per_effort
        description: The amount of effort that CPUE is per.
      - name: cpue_unit
        description: '{{ doc("cpue_unit") }}'
      - name: min_value
        description: '{{ doc("min_value") }}'
      - name: max_value
        description: '{{ doc("max_value") }}'
      - name: above_value
        description: '{{ doc("above_value") }}'
      - name: below_value
        description: '{{ doc("below_value") }}'
      - name: settings
        description: '{{ doc("settings") }}'
      - name: allocates_unmeasured
        description: Whether unmeasured animals are shared out as the measured ones fall.
      - name: position_columns
        description: For a spatial index, the two columns that place a set.
      - name: species_keys
        description: The index's species, in the form in which names are compared.
      - name: has_targeting
        description: Whether sets are chosen by Stephens and MacCall's method.
      - name: ignored_species_keys
        description: '{{ doc("ignored_species_keys") }}'
