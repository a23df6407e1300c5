models:
  - name: indices_factors
    description: One row per version, factor and level, as summaries.factors was for that version.
    config: {tags: [published], meta: {stored_in: versions}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: factor
        data_type: varchar
        description: '{{ doc("factor") }}'
      - name: level
        data_type: varchar
        description: '{{ doc("level") }}'
      - name: n
        data_type: bigint
        description: '{{ doc("n") }}'
      - name: n_positive
        data_type: bigint
        description: '{{ doc("n_positive") }}'
      - name: proportion_positive
        data_type: double
        description: '{{ doc("proportion_positive") }}'
      - name: mean_cpue
        data_type: double
        description: '{{ doc("mean_cpue") }}'
      - name: n_vessels
        data_type: bigint
        description: '{{ doc("n_vessels") }}'
      - name: row_order
        data_type: bigint
        description: '{{ doc("row_order") }}'
      - name: n_catching_vessels
        data_type: bigint
        description: '{{ doc("n_catching_vessels") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
