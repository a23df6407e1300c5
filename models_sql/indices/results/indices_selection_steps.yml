models:
  - name: indices_selection_steps
    description: One row per version, submodel, step and term.
    config: {tags: [published], meta: {stored_in: versions, from_fit: true}}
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
        data_type: varchar
        description: '{{ doc("submodel") }}'
      - name: step
        data_type: integer
        description: '{{ doc("step") }}'
      - name: term
        data_type: varchar
        description: '{{ doc("term") }}'
      - name: decision
        data_type: varchar
        description: '{{ doc("decision") }}'
      - name: reason
        data_type: varchar
        description: Why the term was passed over.
      - name: num_df
        data_type: integer
        description: '{{ doc("num_df") }}'
      - name: den_df
        data_type: integer
        description: '{{ doc("den_df") }}'
      - name: residual_df
        data_type: integer
        description: '{{ doc("residual_df") }}'
      - name: deviance
        data_type: double
        description: '{{ doc("deviance") }}'
      - name: deviance_per_df
        data_type: double
        description: Deviance over residual degrees of freedom.
      - name: pct_diff
        data_type: double
        description: Fall in deviance/df from the null model, as a percentage of the null model's.
      - name: delta_pct
        data_type: double
        description: The points of pct_diff that the term adds.
      - name: chi_square
        data_type: double
        description: '{{ doc("chi_square") }}'
      - name: f_value
        data_type: double
        description: '{{ doc("f_value") }}'
      - name: p_value
        data_type: double
        description: '{{ doc("p_value") }}'
      - name: aic
        data_type: double
        description: The ordinary AIC; for positives in backward selection, m2_res_loglik + 2 (rank + 1).
      - name: chi_square_p_value
        data_type: double
        description: '{{ doc("chi_square_p_value") }}'
      - name: is_confidential
        description: '{{ doc("is_confidential") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
