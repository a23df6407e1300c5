models:
  - name: indices_current
    description: One row per index and year, of the current version.
    config: {tags: [published]}
    data_tests:
      - has_grain:
          arguments: {columns: [index_id, year]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: status
        description: '{{ doc("status") }}'
      - name: n
        description: '{{ doc("n") }}'
      - name: n_positive
        description: '{{ doc("n_positive") }}'
      - name: proportion_positive
        description: '{{ doc("proportion_positive") }}'
      - name: nominal_cpue
        description: '{{ doc("nominal_cpue") }}'
      - name: presence
        description: '{{ doc("presence") }}'
      - name: positive_mean
        description: '{{ doc("positive_mean") }}'
      - name: estimate
        description: '{{ doc("estimate") }}'
      - name: cv
        description: '{{ doc("cv") }}'
      - name: lcl
        description: '{{ doc("lcl") }}'
      - name: ucl
        description: '{{ doc("ucl") }}'
      - name: scaled
        description: '{{ doc("scaled") }}'
      - name: scaled_lcl
        description: '{{ doc("scaled_lcl") }}'
      - name: scaled_ucl
        description: '{{ doc("scaled_ucl") }}'
      - name: log_mean
        description: '{{ doc("log_mean") }}'
      - name: log_se
        description: '{{ doc("log_se") }}'
      - name: log_lcl
        description: '{{ doc("log_lcl") }}'
      - name: log_ucl
        description: '{{ doc("log_ucl") }}'
      - name: total
        description: The CPUE times the area, summed over the domain, where there is one.
      - name: nominal_scaled
        description: '{{ doc("nominal_scaled") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
      - name: title
        description: The index's title, or else its species, survey and id.
      - name: species
        description: The species that the index counts.
      - name: cpue_unit
        description: '{{ doc("cpue_unit") }}'
