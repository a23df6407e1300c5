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
