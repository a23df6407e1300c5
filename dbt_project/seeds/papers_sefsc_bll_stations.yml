seeds:
  - name: papers_sefsc_bll_stations
    description: One row per year of Table 1 in Pollack et al. (2026), SEDAR101-DW-25.
    columns:
      - name: year
        description: '{{ doc("year") }}'
      - name: west_gulf
        description: '{{ doc("west_gulf") }}'
      - name: central_gulf
        description: '{{ doc("central_gulf") }}'
      - name: east_gulf
        description: '{{ doc("east_gulf") }}'
      - name: atlantic
        description: '{{ doc("atlantic") }}'
      - name: total
        description: '{{ doc("total") }}'
