models:
  - name: quality_stray_positions
    description: One row per spatial index and set whose position is far from those of all its other sets.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: from_middle_km
        description: The distance in a straight line from the middle of the index's sets.
