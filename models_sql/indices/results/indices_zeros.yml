models:
  - name: indices_zeros
    description: "One row per version of a likelihood model and year: the sets without a catch."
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
      - name: observed
        data_type: integer
        description: Sets that caught nothing.
      - name: expected
        data_type: double
        description: The number that the model expects.
      - name: sd
        data_type: double
        description: Its standard deviation under the model.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
