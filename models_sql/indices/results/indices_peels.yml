models:
  - name: indices_peels
    description: One row per version and peel.
    config: {tags: [published], meta: {stored_in: versions, from_fit: true}}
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
      - name: first_year_removed
        data_type: integer
        description: The earliest year that the peel lacks.
      - name: relative_difference
        data_type: double
        description: "(peeled - full) / full in the peel's last year, both scaled over their common years."
      - name: message
        data_type: varchar
        description: Why the peel could not be fitted.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
