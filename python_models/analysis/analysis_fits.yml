models:
  - name: analysis_fits
    description: One row per index in this build. The results are null unless the version is new.
    data_tests:
      - has_grain:
          arguments: {columns: [index_id]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: fingerprint
        description: '{{ doc("fingerprint") }}'
      - name: severity
        description: '{{ doc("severity") }}'
      - name: message
        description: '{{ doc("message") }}'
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
