models:
  - name: history_versions
    description: One row per index version, with its settings, rows and results. Append-only.
    data_tests:
      - has_grain:
          arguments: {columns: [index_id, version]}
      - belongs_to:
          arguments: {to: ref('history_contexts'), columns: [index_id, fingerprint]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: fitted_at
        description: '{{ doc("fitted_at") }}'
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: survey_name
        description: '{{ doc("survey_name") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_confidential
        description: '{{ doc("is_confidential") }}'
      - name: species_names
        description: '{{ doc("species_names") }}'
      - name: cpue_unit
        description: '{{ doc("cpue_unit") }}'
      - name: settings
        description: '{{ doc("settings") }}'
      - name: survey_settings
        description: '{{ doc("survey_settings") }}'
      - name: input_files
        description: The rows of indices.input_files.
      - name: n_sets
        description: '{{ doc("n_sets") }}'
      - name: n_vessels
        description: '{{ doc("n_vessels") }}'
      - name: factors
        description: The rows of indices.factors.
      - name: targeting_cutoff
        description: '{{ doc("targeting_cutoff") }}'
      - name: species_associations
        description: '{{ doc("species_associations") }}'
      - name: fingerprint
        description: '{{ doc("fingerprint") }}'
      - name: method_version
        description: '{{ doc("method_version") }}'
      - name: package_versions
        description: '{{ doc("package_versions") }}'
      - name: mohns_rho
        description: '{{ doc("mohns_rho") }}'
      - name: analysis_sets
        description: '{{ doc("analysis_sets") }}'
      - name: estimates
        description: '{{ doc("estimates") }}'
      - name: terms
        description: '{{ doc("terms") }}'
      - name: selection_steps
        description: '{{ doc("selection_steps") }}'
      - name: mixed_model_comparisons
        description: '{{ doc("mixed_model_comparisons") }}'
      - name: coefficients
        description: '{{ doc("coefficients") }}'
      - name: variance_components
        description: '{{ doc("variance_components") }}'
      - name: type3_tests
        description: '{{ doc("type3_tests") }}'
      - name: fit_statistics
        description: '{{ doc("fit_statistics") }}'
      - name: retrospective
        description: '{{ doc("retrospective") }}'
      - name: peels
        description: '{{ doc("peels") }}'
      - name: health
        description: '{{ doc("health") }}'
      - name: influence
        description: '{{ doc("influence") }}'
      - name: influence_summary
        description: '{{ doc("influence_summary") }}'
      - name: steps
        description: '{{ doc("steps") }}'
      - name: residuals
        description: '{{ doc("residuals") }}'
