models:
  - name: summaries_sefsc_projects
    description: "One row per PROJECT in the SEFSC survey's files and the series that its sets were taken for."
    config: {schema: summaries}
    columns:
      - name: project
        description: As in the files.
      - name: series
        description: annual, cssp_spliced or cssp_other.
      - name: first_year
        description: Its first year.
      - name: last_year
        description: Its last year.
      - name: n_sets
        description: '{{ doc("n_sets") }}'
      - name: origin
        description: '{{ doc("origin") }}'
