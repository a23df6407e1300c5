models:
  - name: indices_retrospective
    description: One row per version, peel and year with an estimate.
    data_tests:
      - has_grain:
          arguments: {columns: [index_id, version, peel, year]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: peel
        description: '{{ doc("peel") }}'
      - name: year
        description: '{{ doc("year") }}'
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
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
