unit_tests:
  - name: observers_day_runs_from_0501_to_1800
    model: stg_observer__sets
    given:
      - input: ref('stg_sets')
        format: csv
        rows: |
          survey_id,set_id,set_date,start_at,latitude,longitude,depth_m,attributes
          observer,a,2005-03-31,2005-03-31 05:00:59,25.34,-80.1,18.288,{hook_number=9/0}
          observer,b,2005-04-01,2005-04-01 05:01:00,25.35,-80.1,36.576,{hook_number=10/0}
          observer,c,2005-09-30,2005-09-30 18:00:59,26,-81.9,,{hook_number=5/0}
          observer,d,2005-10-01,2005-10-01 18:01:00,30.3,-81.3,,{}
          observer,e,2005-12-31,,,,,{area_name=Gulf of Mexico}
    expect:
      format: csv
      rows: |
        set_id,time_of_day,season,area,hook_size,depth_ft
        a,Night,Winter,Gulf,Small/Medium,60
        b,Day,Spring,Atlantic,Large,120
        c,Day,Summer,Gulf,Unknown,
        d,Night,Fall,Atlantic,Unknown,
        e,,Fall,Gulf,Unknown,
