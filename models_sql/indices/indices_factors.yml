models:
  - name: indices_factors
    description: One row per version, factor and level, as summaries.factors was for that version.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: factor
        description: '{{ doc("factor") }}'
      - name: level
        description: '{{ doc("level") }}'
      - name: n
        description: '{{ doc("n") }}'
      - name: n_positive
        description: '{{ doc("n_positive") }}'
      - name: proportion_positive
        description: '{{ doc("proportion_positive") }}'
      - name: mean_cpue
        description: '{{ doc("mean_cpue") }}'
      - name: n_vessels
        description: '{{ doc("n_vessels") }}'
      - name: row_order
        description: '{{ doc("row_order") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
