models:
  - name: summaries_sefsc_table_3
    description: One row per model run and effect, as the SEFSC paper lays out its Table 3.
    config: {schema: summaries, tags: [published], meta: {index_id: sefsc_bll}}
    columns:
      - name: model_run
        description: The step of backward selection.
      - name: effect
        description: The term tested.
      - name: binomial_num_df
        description: "Presence submodel: degrees of freedom of the term."
      - name: binomial_den_df
        description: "Presence submodel: residual degrees of freedom."
      - name: binomial_chi_square
        description: "Presence submodel: Wald chi-square."
      - name: binomial_f_value
        description: "Presence submodel: F."
      - name: binomial_pr_chi_square
        description: "Presence submodel: p-value of the chi-square."
      - name: binomial_pr_f
        description: "Presence submodel: p-value of F."
      - name: binomial_aic
        description: "Presence submodel: AIC of the run."
      - name: binomial_remark
        description: "Presence submodel: Dropped, or why the term was passed over."
      - name: lognormal_num_df
        description: "Positive submodel: degrees of freedom of the term."
      - name: lognormal_den_df
        description: "Positive submodel: residual degrees of freedom."
      - name: lognormal_f_value
        description: "Positive submodel: F."
      - name: lognormal_pr_f
        description: "Positive submodel: p-value of F."
      - name: lognormal_aic
        description: "Positive submodel: AIC of the run."
      - name: lognormal_remark
        description: "Positive submodel: Dropped, or why the term was passed over."
      - name: origin
        description: '{{ doc("origin") }}'
