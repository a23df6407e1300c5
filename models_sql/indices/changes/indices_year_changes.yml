models:
  - name: indices_year_changes
    description: One row per pair of versions and year.
    config: {tags: [published]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: from_version
        description: '{{ doc("from_version") }}'
      - name: to_version
        description: '{{ doc("to_version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: from_n
        description: Number of sets in from_version.
      - name: to_n
        description: Number of sets in to_version.
      - name: from_estimate
        description: The index in from_version.
      - name: to_estimate
        description: The index in to_version.
      - name: pct_change
        description: to_estimate over from_estimate, less 1, as a percentage.
      - name: from_cv
        description: The CV in from_version.
      - name: to_cv
        description: The CV in to_version.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
