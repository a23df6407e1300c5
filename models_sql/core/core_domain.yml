models:
  - name: core_domain
    description: "One row per stratum or grid cell of a survey's domain, the area that an index can be averaged over."
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: cell
        description: "Its place among the domain's rows, from 1."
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
      - name: origin
        description: '{{ doc("origin") }}'
      - name: path
        description: The file that the cell was read from.
      - name: line
        description: Its line in that file.
