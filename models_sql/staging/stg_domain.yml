models:
  - name: stg_domain
    description: One row per stratum or cell of a domain.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: row_id
        description: '{{ doc("row_id") }}'
      - name: year
        description: The year that the stratum or cell is for. Null if the domain serves every year.
      - name: area
        description: The area of the stratum or cell, in the unit of its file.
      - name: latitude
        description: '{{ doc("latitude") }}'
      - name: longitude
        description: '{{ doc("longitude") }}'
      - name: x_km
        description: '{{ doc("x_km") }}'
      - name: y_km
        description: '{{ doc("y_km") }}'
      - name: depth_m
        description: '{{ doc("depth_m") }}'
      - name: attributes
        description: '{{ doc("attributes") }}'
