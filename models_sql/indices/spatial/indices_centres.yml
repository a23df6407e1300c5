models:
  - name: indices_centres
    description: "One row per version of a spatial index and year: the centre of gravity of the predicted catch rates."
    config: {tags: [published], meta: {stored_in: versions, from_fit: true}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: year
        data_type: integer
        description: '{{ doc("year") }}'
      - name: x_km
        data_type: double
        description: '{{ doc("x_km") }}'
      - name: y_km
        data_type: double
        description: '{{ doc("y_km") }}'
      - name: longitude
        data_type: double
        description: '{{ doc("longitude") }}'
      - name: latitude
        data_type: double
        description: '{{ doc("latitude") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
