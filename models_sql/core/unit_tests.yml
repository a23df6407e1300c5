unit_tests:
  - name: repeated_catch_rows_add_up_unless_one_is_blank
    model: core_catches
    given:
      - input: ref('stg_catches')
        format: csv
        rows: |
          survey_id,set_id,species,count
          s,a,shark,2
          s,a,shark,3
          s,b,shark,2
          s,b,shark,
      - input: ref('stg_program_catches')
        rows: []
      - input: ref('core_sets')
        rows: [{survey_id: s, set_id: a}, {survey_id: s, set_id: b}]
    expect:
      rows: [{set_id: a, count: 5}, {set_id: b, count: null}]
