models:
  - name: indices_versions
    description: One row per index and version.
    config: {tags: [published]}
    data_tests:
      - has_grain:
          arguments: {columns: [index_id, version]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: is_current
        description: Whether the last build's rows and settings give this version.
      - name: fitted_at
        description: '{{ doc("fitted_at") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: previous_version
        description: The version of the same origin that was current before this one last became so.
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: survey_name
        description: '{{ doc("survey_name") }}'
      - name: species
        description: The index's species, as written in survey.yml.
      - name: cpue_unit
        description: '{{ doc("cpue_unit") }}'
      - name: n_sets
        description: '{{ doc("n_sets") }}'
      - name: n_unmeasured
        description: '{{ doc("n_unmeasured") }}'
      - name: mohns_rho
        description: '{{ doc("mohns_rho") }}'
      - name: targeting_cutoff
        description: '{{ doc("targeting_cutoff") }}'
      - name: settings
        description: '{{ doc("settings") }}'
      - name: package_versions
        description: '{{ doc("package_versions") }}'
      - name: method_version
        description: '{{ doc("method_version") }}'
      - name: fingerprint
        description: '{{ doc("fingerprint") }}'
      - name: context_number
        description: '{{ doc("context_number") }}'
      - name: is_confidential
        description: '{{ doc("is_confidential") }}'
      - name: withheld_years
        description: Years in which fewer than three vessels caught the species, if the survey is confidential.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
