models:
  - name: indices_trends
    description: One row per version of an index or a combination, and measure of change. Withheld years are left out, and fewer than four years have no trend.
    config: {tags: [published]}
    columns:
      - name: index_id
        description: '{{ doc("index_or_combination_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: measure
        description: "annual: per year, over all years. overall: the last years against the first. recent: the last years against those before."
      - name: change
        description: The relative change, so that 0.25 is a rise of 25%.
      - name: lcl
        description: Lower 95% limit of the change. If the limits include zero, there is no clear change.
      - name: ucl
        description: Upper 95% limit of the change.
      - name: first_year
        description: The first year used.
      - name: earlier_last_year
        description: The last year of the earlier period. Null for annual.
      - name: later_first_year
        description: The first year of the later period. Null for annual.
      - name: last_year
        description: The last year used.
      - name: is_combination
        description: '{{ doc("is_combination") }}'
