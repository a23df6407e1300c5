seeds:
  - name: papers_sefsc_bll_retrospective
    description: One row per peel and year of Appendix Tables 2 to 6 in Pollack et al. (2026), SEDAR101-DW-25.
    columns:
      - name: peel
        description: '{{ doc("peel") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: proportion_positive
        description: '{{ doc("proportion_positive") }}'
      - name: n
        description: '{{ doc("n") }}'
      - name: estimate
        description: '{{ doc("estimate") }}'
      - name: scaled
        description: '{{ doc("scaled") }}'
      - name: cv
        description: '{{ doc("cv") }}'
      - name: scaled_lcl
        description: '{{ doc("scaled_lcl") }}'
      - name: scaled_ucl
        description: '{{ doc("scaled_ucl") }}'
