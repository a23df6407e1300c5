models:
  - name: indices_retrospective
    description: One row per version, peel and year with an estimate.
    config: {tags: [published], meta: {stored_in: versions, from_fit: true}}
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
        data_type: integer
        description: '{{ doc("peel") }}'
      - name: year
        data_type: integer
        description: '{{ doc("year") }}'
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
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
