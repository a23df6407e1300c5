models:
  - name: core_survey_views
    description: "One row per survey: the view, core.<survey_id>_sets, that has its sets with a typed column for each attribute."
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: view_name
        description: "The view's name."
