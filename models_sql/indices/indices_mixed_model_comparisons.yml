models:
  - name: indices_mixed_model_comparisons
    description: One row per version, submodel, step and random term tried. Step 0 is the model before any is.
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
      - name: m2_res_loglik
        description: '{{ doc("m2_res_loglik") }}'
      - name: aic
        description: '{{ doc("aic") }}'
      - name: bic
        description: '{{ doc("bic") }}'
      - name: chi_square
        description: '{{ doc("chi_square") }}'
      - name: p_value
        description: '{{ doc("p_value") }}'
      - name: is_confidential
        description: '{{ doc("is_confidential") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
