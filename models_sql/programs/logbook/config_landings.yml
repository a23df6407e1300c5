models:
  - name: config_landings
    description: One row per survey that reports landed weights, which is the logbook.
    config: {schema: config}
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: has_condition
        description: Whether the catches say which weights are dressed.
      - name: dressed_to_whole
        description: What a dressed weight is multiplied by.
      - name: assigns_unclassified
        description: Whether unclassified sharks are shared out by the observers' ratios.
      - name: unclassified_species_key
        description: The name of unclassified sharks, in the form in which names are compared.
      - name: unclassified_years
        description: The years whose unclassified sharks are shared out.
      - name: ignored_species_keys
        description: '{{ doc("ignored_species_keys") }}'
