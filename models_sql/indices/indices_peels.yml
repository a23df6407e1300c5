models:
  - name: indices_peels
    description: One row per version and peel.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: peel
        description: '{{ doc("peel") }}'
      - name: first_year_removed
        description: The earliest year that the peel lacks.
      - name: relative_difference
        description: "(peeled - full) / full in the peel's last year, both scaled over their common years."
      - name: message
        description: Why the peel could not be fitted.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
