unit_tests:
  - name: rules_hold_at_their_edges_and_a_missing_value_fails
    model: quality_rule_failures
    given:
      - input: ref('core_sets')
        format: csv
        rows: |
          survey_id,set_id,soak_minutes,hooks,depth_m,attributes
          s,low edge,40,67,183,{gear=Longline}
          s,high edge,80,100,9,{gear=LONGLINE}
          s,short,39.9,100,9,{gear=Longline}
          s,long,80.1,100,9,{gear=Longline}
          s,three faults,60,66,183.1,{gear=Handline}
          s,blank,,100,9,{}
      - input: ref('config_rules')
        rows:
          - {survey_id: s, rule: soak, column_name: soak_minutes, min_value: 40, max_value: 80}
          - {survey_id: s, rule: hooks, column_name: hooks, above_value: 66}
          - {survey_id: s, rule: depth, column_name: depth_m, max_value: 183}
          - {survey_id: s, rule: gear, column_name: gear, allowed: "[longline]"}
    expect:
      format: csv
      rows: |
        set_id,rule
        short,soak
        long,soak
        three faults,hooks
        three faults,depth
        three faults,gear
        blank,soak
        blank,gear
