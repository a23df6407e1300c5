models:
  - name: quality_expectation_results
    description: One row per rule that Great Expectations checked, on a survey's incoming sets or an index's analysis sets.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: index_id
        description: The index whose analysis sets were checked. Null for a survey's incoming sets.
      - name: origin
        description: '{{ doc("origin") }}'
      - name: stage
        description: incoming, where failures are only counted, or analysis, where one stops the fit.
      - name: rule
        description: '{{ doc("rule") }}'
      - name: success
        description: Whether every set passed and no expectation crashed.
      - name: unexpected_count
        description: Number of sets that failed. Null if an expectation crashed.
      - name: n_sets
        description: '{{ doc("n_sets") }}'
      - name: message
        description: The error, if an expectation crashed.
      - name: input_digest
        description: '{{ doc("input_digest") }}'
