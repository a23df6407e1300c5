models:
  - name: indices_shown_years
    description: One row per version of an index or a combination, and year that is not withheld. The trends and the summary rest on these.
    columns:
      - name: index_id
        description: '{{ doc("index_or_combination_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_combination
        description: '{{ doc("is_combination") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: n
        description: Number of sets. Null for a combination.
      - name: estimate
        description: '{{ doc("estimate") }}'
      - name: cv
        description: '{{ doc("cv") }}'
      - name: is_log_scale
        description: Whether the estimate comes from a mean of ln(CPUE + 1), and so can be zero or less.
