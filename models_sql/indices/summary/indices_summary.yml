models:
  - name: indices_summary
    description: "One row per version of an index or a combination: which way it goes, and how far it can be trusted. Its figures leave out withheld years."
    config: {tags: [published]}
    columns:
      - name: index_id
        description: '{{ doc("index_or_combination_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: is_current
        description: Whether the last build gives this version.
      - name: origin
        description: '{{ doc("origin") }}'
      - name: is_combination
        description: '{{ doc("is_combination") }}'
      - name: title
        description: The title that the settings give it, or else its species and survey.
      - name: concern
        description: "The worst grade in indices.health: serious, caution, or none if there are only notes. `not graded` for a version that an earlier release stored. Null if it is withheld."
      - name: findings
        description: The checks that have that grade. Null if there is no concern.
      - name: cpue_unit
        description: '{{ doc("cpue_unit") }}'
      - name: first_year
        description: The first year with an estimate.
      - name: last_year
        description: The last year with an estimate.
      - name: n_years
        description: Number of years with an estimate.
      - name: n_sets
        description: Number of sets. Null for a combination.
      - name: median_cv
        description: Median of the yearly CVs.
      - name: annual_change
        description: The relative change per year, so that 0.02 is a rise of 2% a year.
      - name: annual_lcl
        description: Lower 95% limit of annual_change.
      - name: annual_ucl
        description: Upper 95% limit of annual_change.
      - name: overall_change
        description: The relative change from the first years to the last. indices.trends names the years.
      - name: overall_lcl
        description: Lower 95% limit of overall_change.
      - name: overall_ucl
        description: Upper 95% limit of overall_change.
      - name: recent_change
        description: The relative change to the last years from those just before them.
      - name: recent_lcl
        description: Lower 95% limit of recent_change.
      - name: recent_ucl
        description: Upper 95% limit of recent_change.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
