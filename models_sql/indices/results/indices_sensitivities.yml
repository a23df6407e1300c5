models:
  - name: indices_sensitivities
    description: "One row per version, failed health check and year: the index as it would be with that check's remedy."
    config: {tags: [published], meta: {stored_in: [versions, combinations], from_fit: true}}
    columns:
      - name: index_id
        description: '{{ doc("index_or_combination_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: check_name
        data_type: varchar
        description: '{{ doc("check_name") }}'
      - name: year
        data_type: integer
        description: '{{ doc("year") }}'
      - name: scaled
        data_type: double
        description: The index under the remedy, brought to the level of the scaled index.
      - name: is_combination
        description: '{{ doc("is_combination") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
