models:
  - name: indices_mixed_model_comparisons
    description: One row per version, submodel, step and random term tried. Step 0 is the model before any is.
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
      - name: m2_res_loglik
        data_type: double
        description: '{{ doc("m2_res_loglik") }}'
      - name: aic
        data_type: double
        description: '{{ doc("aic") }}'
      - name: bic
        data_type: double
        description: '{{ doc("bic") }}'
      - name: chi_square
        data_type: double
        description: '{{ doc("chi_square") }}'
      - name: p_value
        data_type: double
        description: '{{ doc("p_value") }}'
      - name: is_confidential
        description: '{{ doc("is_confidential") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
