unit_tests:
  - name: southeast_areas_are_known_by_any_usual_spelling
    model: stg_coastspan_se__sets
    given:
      - input: ref('stg_sets')
        rows:
          - {survey_id: coastspan_se, set_id: a, attributes: "{area_name=St Helena Sound}"}
          - {survey_id: coastspan_se, set_id: b, attributes: "{area_name=SAINT ANDREWS}"}
          - {survey_id: coastspan_se, set_id: c, attributes: "{area_name=North Edisto}"}
    expect:
      rows:
        - {set_id: a, area: St. Helena Sound}
        - {set_id: b, area: St. Andrew Sound}
        - {set_id: c, area: North Edisto}
