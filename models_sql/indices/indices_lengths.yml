models:
  - name: indices_lengths
    description: One row per version and animal, as analysis.lengths was when the version was last current. Never published.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: vessel_id
        description: '{{ doc("vessel_id") }}'
      - name: length_cm
        description: '{{ doc("length_cm") }}'
      - name: sex
        description: '{{ doc("sex") }}'
      - name: is_estimated
        description: '{{ doc("is_estimated") }}'
