seeds:
  - name: papers_sefsc_bll_lengths
    description: One row per year of Table 2 in Pollack et al. (2026), SEDAR101-DW-25.
    columns:
      - name: year
        description: '{{ doc("year") }}'
      - name: stations
        description: Number of stations.
      - name: collected
        description: Sharks caught.
      - name: measured
        description: Sharks with a measured length.
      - name: estimated
        description: Sharks with an estimated length.
      - name: min_fork_length_cm
        description: Least fork length.
      - name: max_fork_length_cm
        description: Greatest fork length.
      - name: mean_fork_length_cm
        description: Mean fork length.
      - name: sd_fork_length_cm
        description: Standard deviation of fork length.
