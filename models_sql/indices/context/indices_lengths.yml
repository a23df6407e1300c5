models:
  - name: indices_lengths
    description: One row per version and animal, as analysis.lengths was when the version was last current. Never published.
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
      - name: vessel_id
        data_type: varchar
        description: '{{ doc("vessel_id") }}'
      - name: length_cm
        data_type: double
        description: '{{ doc("length_cm") }}'
      - name: sex
        data_type: varchar
        description: '{{ doc("sex") }}'
      - name: is_estimated
        data_type: boolean
        description: '{{ doc("is_estimated") }}'
