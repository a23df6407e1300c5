models:
  - name: indices_covariances
    description: One row per version and pair of years with an estimate.
    config: {tags: [published], meta: {stored_in: versions, from_fit: true}}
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
      - name: other_year
        data_type: integer
        description: The other year.
      - name: covariance
        data_type: double
        description: Covariance of the log index in the two years.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
