seeds:
  - name: papers_sefsc_bll_factors
    description: One row per factor and level of Appendix Table 1 in Pollack et al. (2026), SEDAR101-DW-25.
    columns:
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
