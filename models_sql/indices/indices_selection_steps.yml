models:
  - name: indices_selection_steps
    description: One row per version, submodel, step and term.
    data_tests:
      - has_grain:
          arguments: {columns: [index_id, version, submodel, step, term]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: submodel
        description: '{{ doc("submodel") }}'
      - name: step
        description: '{{ doc("step") }}'
      - name: term
        description: '{{ doc("term") }}'
      - name: decision
        description: '{{ doc("decision") }}'
      - name: reason
        description: Why the term was passed over.
      - name: num_df
        description: '{{ doc("num_df") }}'
      - name: den_df
        description: '{{ doc("den_df") }}'
      - name: residual_df
        description: '{{ doc("residual_df") }}'
      - name: deviance
        description: '{{ doc("deviance") }}'
      - name: deviance_per_df
        description: Deviance over residual degrees of freedom.
      - name: pct_diff
        description: Fall in deviance/df from the null model, as a percentage of the null model's.
      - name: delta_pct
        description: The points of pct_diff that the term adds.
      - name: chi_square
        description: '{{ doc("chi_square") }}'
      - name: f_value
        description: '{{ doc("f_value") }}'
      - name: p_value
        description: '{{ doc("p_value") }}'
      - name: aic
        description: The ordinary AIC; for positives in backward selection, m2_res_loglik + 2 (rank + 1).
      - name: chi_square_p_value
        description: '{{ doc("chi_square_p_value") }}'
      - name: is_confidential
        description: '{{ doc("is_confidential") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
