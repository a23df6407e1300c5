models:
  - name: analysis_combinations
    description: One row per combination in this build. The results are null unless the version is new.
    columns:
      - name: combination_id
        description: '{{ doc("combination_id") }}'
      - name: title
        description: '{{ doc("title") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: priors
        description: '{{ doc("priors") }}'
      - name: fingerprint
        description: '{{ doc("fingerprint") }}'
      - name: severity
        description: '{{ doc("severity") }}'
      - name: message
        description: '{{ doc("message") }}'
