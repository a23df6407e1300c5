models:
  - name: indices_fit_statistics
    description: One row per version and submodel.
    config: {tags: [published], meta: {stored_in: versions, from_fit: true}}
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
      - name: n
        data_type: integer
        description: Number of rows, or of cells.
      - name: residual_df
        data_type: integer
        description: '{{ doc("residual_df") }}'
      - name: deviance
        data_type: double
        description: '{{ doc("deviance") }}'
      - name: pearson_chi_square
        data_type: double
        description: Pearson chi-square, or the generalized chi-square if there are random terms.
      - name: dispersion
        data_type: double
        description: Residual variance, or the dispersion of presence.
      - name: log_likelihood
        data_type: double
        description: Ordinary maximized log likelihood. Null with random terms.
      - name: m2_res_loglik
        data_type: double
        description: '{{ doc("m2_res_loglik") }}'
      - name: aic
        data_type: double
        description: '{{ doc("aic") }}'
      - name: aicc
        data_type: double
        description: AIC with the correction for small samples.
      - name: bic
        data_type: double
        description: '{{ doc("bic") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
