models:
  - name: quality_expectation_results
    description: One row per rule or expectation of your own that Great Expectations checked, on a survey's sets or an index's.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: index_id
        description: The index whose analysis sets were checked. Null for a survey's sets.
      - name: origin
        description: '{{ doc("origin") }}'
      - name: stage
        description: incoming, where a rule's failures are only counted; analysis, where one stops the fit; or survey, for a suite of your own.
      - name: rule
        description: '{{ doc("rule") }}'
      - name: success
        description: Whether the sets passed, or as many of them as `mostly` asks, and no expectation crashed.
      - name: unexpected_count
        description: Number of sets that failed. Null if an expectation crashed, or is not of single sets.
      - name: n_sets
        description: '{{ doc("n_sets") }}'
      - name: message
        description: The error, if an expectation crashed, or how one of your own failed.
      - name: input_digest
        description: '{{ doc("input_digest") }}'
      - name: severity
        description: What a failure does. critical stops the build, warning is said, and info is only recorded.
