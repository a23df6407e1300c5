models:
  - name: indices_fit_statistics
    description: One row per version and submodel.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: submodel
        description: '{{ doc("submodel") }}'
      - name: n
        description: Number of rows, or of cells.
      - name: residual_df
        description: '{{ doc("residual_df") }}'
      - name: deviance
        description: '{{ doc("deviance") }}'
      - name: pearson_chi_square
        description: Pearson chi-square, or the generalized chi-square if there are random terms.
      - name: dispersion
        description: Residual variance, or the dispersion of presence.
      - name: log_likelihood
        description: Ordinary maximized log likelihood. Null with random terms.
      - name: m2_res_loglik
        description: '{{ doc("m2_res_loglik") }}'
      - name: aic
        description: '{{ doc("aic") }}'
      - name: aicc
        description: AIC with the correction for small samples.
      - name: bic
        description: '{{ doc("bic") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
