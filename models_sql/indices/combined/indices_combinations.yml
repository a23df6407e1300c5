models:
  - name: indices_combinations
    description: One row per combination and version.
    config: {tags: [published]}
    columns:
      - name: combination_id
        description: '{{ doc("combination_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: is_current
        description: "Whether the last build's members give this version."
      - name: origin
        description: '{{ doc("origin") }}'
      - name: title
        description: '{{ doc("title") }}'
      - name: fitted_at
        description: '{{ doc("fitted_at") }}'
      - name: priors
        description: '{{ doc("priors") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
