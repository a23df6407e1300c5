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
      - name: n_sets
        description: '{{ doc("n_sets") }}'
      - name: n_vessels
        description: '{{ doc("n_vessels") }}'
      - name: targeting_cutoff
        description: '{{ doc("targeting_cutoff") }}'
      - name: fingerprint
        description: '{{ doc("fingerprint") }}'
      - name: method_version
        description: '{{ doc("method_version") }}'
      - name: package_versions
        description: '{{ doc("package_versions") }}'
      - name: mohns_rho
        description: '{{ doc("mohns_rho") }}'
