unit_tests:
  - name: northeast_areas_are_known_by_code_or_name
    model: stg_coastspan_ne__sets
    given:
      - input: ref('stg_sets')
        rows:
          - {survey_id: coastspan_ne, set_id: a, attributes: "{area_name=db}"}
          - {survey_id: coastspan_ne, set_id: b, attributes: "{area_name=Chesapeake}"}
          - {survey_id: coastspan_ne, set_id: c, attributes: "{area_name=Virginia Eastern Shore}"}
    expect:
      rows:
        - {set_id: a, area: Delaware Bay}
        - {set_id: b, area: Chesapeake Bay}
        - {set_id: c, area: Eastern Shore}
