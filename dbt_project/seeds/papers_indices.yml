seeds:
  - name: papers_indices
    description: One row per index and year, as printed in the five working papers named in papers.models.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: n
        description: '{{ doc("n") }}'
      - name: n_positive
        description: '{{ doc("n_positive") }}'
      - name: proportion_positive
        description: '{{ doc("proportion_positive") }}'
      - name: nominal_cpue
        description: '{{ doc("nominal_cpue") }}'
      - name: nominal_scaled
        description: Nominal CPUE divided by its mean.
      - name: estimate
        description: The paper's index; for observer_research, the mean of ln(CPUE + 1).
      - name: lcl
        description: '{{ doc("lcl") }}'
      - name: ucl
        description: '{{ doc("ucl") }}'
      - name: scaled
        description: '{{ doc("scaled") }}'
      - name: scaled_lcl
        description: '{{ doc("scaled_lcl") }}'
      - name: scaled_ucl
        description: '{{ doc("scaled_ucl") }}'
      - name: cv
        description: '{{ doc("cv") }}'
