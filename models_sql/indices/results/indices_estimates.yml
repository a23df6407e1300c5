models:
  - name: indices_estimates
    description: One row per index, version and calendar year from its first to its last.
    config: {tags: [published], meta: {stored_in: versions, from_fit: true}}
    data_tests:
      - has_grain:
          arguments: {columns: [index_id, version, year]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: year
        data_type: integer
        description: '{{ doc("year") }}'
      - name: status
        data_type: varchar
        description: '{{ doc("status") }}'
        data_tests:
          - accepted_values:
              arguments: {values: [estimated, all_positive, too_few_positives, excluded, not_sampled]}
      - name: n
        data_type: integer
        description: '{{ doc("n") }}'
      - name: n_positive
        data_type: integer
        description: '{{ doc("n_positive") }}'
      - name: proportion_positive
        data_type: double
        description: '{{ doc("proportion_positive") }}'
      - name: nominal_cpue
        data_type: double
        description: '{{ doc("nominal_cpue") }}'
      - name: presence
        data_type: double
        description: '{{ doc("presence") }}'
      - name: positive_mean
        data_type: double
        description: '{{ doc("positive_mean") }}'
      - name: estimate
        data_type: double
        description: '{{ doc("estimate") }}'
      - name: cv
        data_type: double
        description: '{{ doc("cv") }}'
      - name: lcl
        data_type: double
        description: '{{ doc("lcl") }}'
      - name: ucl
        data_type: double
        description: '{{ doc("ucl") }}'
      - name: scaled
        data_type: double
        description: '{{ doc("scaled") }}'
      - name: scaled_lcl
        data_type: double
        description: '{{ doc("scaled_lcl") }}'
      - name: scaled_ucl
        data_type: double
        description: '{{ doc("scaled_ucl") }}'
      - name: log_mean
        data_type: double
        description: '{{ doc("log_mean") }}'
      - name: log_se
        data_type: double
        description: '{{ doc("log_se") }}'
      - name: log_lcl
        data_type: double
        description: '{{ doc("log_lcl") }}'
      - name: log_ucl
        data_type: double
        description: '{{ doc("log_ucl") }}'
      - name: total
        data_type: double
        description: The CPUE times the area, summed over the domain, where there is one.
      - name: nominal_scaled
        description: '{{ doc("nominal_scaled") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
