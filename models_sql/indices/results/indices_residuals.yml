models:
  - name: indices_residuals
    description: One row per version, submodel and set or cell. Never published.
    config: {meta: {stored_in: versions, from_fit: true}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: submodel
        data_type: varchar
        description: '{{ doc("submodel") }}'
      - name: set_id
        data_type: varchar
        description: '{{ doc("set_id") }}'
      - name: n_sets
        data_type: integer
        description: "1, or the number of sets in the cell that this set stands for."
      - name: observed
        data_type: double
        description: "The response: log CPUE, presence as 0 or 1, a cell's share of positive sets, or for a likelihood model the CPUE."
      - name: fitted
        data_type: double
        description: The model's value for the response, random effects included.
      - name: residual
        data_type: double
        description: Observed less fitted; for presence, divided by the binomial standard deviation. For a likelihood model, a randomized quantile residual.
      - name: x_km
        data_type: double
        description: '{{ doc("x_km") }}'
      - name: y_km
        data_type: double
        description: '{{ doc("y_km") }}'
