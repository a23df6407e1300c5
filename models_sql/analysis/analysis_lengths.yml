models:
  - name: analysis_lengths
    description: One row per index and animal of its species and lengths on an analysis set.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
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
