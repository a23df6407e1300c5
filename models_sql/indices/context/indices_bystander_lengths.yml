models:
  - name: indices_bystander_lengths
    description: One row per version and animal of a year that a rule kept out, for the ridgeline. Never published.
    config: {meta: {stored_in: contexts}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: set_id
        data_type: varchar
        description: '{{ doc("set_id") }}'
      - name: year
        data_type: integer
        description: '{{ doc("year") }}'
      - name: length_cm
        data_type: double
        description: '{{ doc("length_cm") }}'
