models:
  - name: indices_combined
    description: "One row per version of a combination and year that a member has: the trend that the members share."
    config: {tags: [published], meta: {stored_in: combinations}}
    columns:
      - name: combination_id
        description: '{{ doc("combination_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: is_current
        description: "Whether the last build's members give this version."
      - name: origin
        description: '{{ doc("origin") }}'
      - name: year
        data_type: integer
        description: '{{ doc("year") }}'
      - name: estimate
        data_type: double
        description: The posterior mean, scaled to a mean of 1.
      - name: cv
        data_type: double
        description: The posterior standard deviation over the estimate.
      - name: lcl
        data_type: double
        description: The lower end of the 95% credible interval.
      - name: ucl
        data_type: double
        description: Its upper end.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
