models:
  - name: indices_predictions
    description: One row per version of a spatial index, year and cell of its domain.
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
      - name: cell
        data_type: integer
        description: As in core.domain, or a cell of the default grid.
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
      - name: area
        data_type: double
        description: "The cell's area."
      - name: cpue
        data_type: double
        description: "The predicted CPUE, at the mode of the fields: without the index's epsilon correction."
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
