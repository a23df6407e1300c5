models:
  - name: indices_bystanders
    description: One row per version and set that only its depth or its year kept out, for the maps. Never published.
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
      - name: latitude
        data_type: double
        description: '{{ doc("latitude") }}'
      - name: longitude
        data_type: double
        description: '{{ doc("longitude") }}'
      - name: effort
        data_type: double
        description: '{{ doc("effort") }}'
      - name: cpue
        data_type: double
        description: '{{ doc("cpue") }}'
