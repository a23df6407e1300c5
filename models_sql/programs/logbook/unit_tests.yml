unit_tests:
  - name: trips_get_their_effort_subregion_and_season
    model: stg_logbook__sets
    given:
      - input: ref('stg_sets')
        format: csv
        rows: |
          survey_id,set_id,set_date,attributes
          logbook,a,1993-03-31,"{statistical_area=4, n_sets=24, days_at_sea=2, hooks_per_set=440, line_miles=5.25}"
          logbook,b,1993-04-01,"{statistical_area=5, received_date=1993-05-16}"
          logbook,c,1993-06-30,{statistical_area=11}
          logbook,d,1993-07-01,{statistical_area=12}
          logbook,e,1992-04-01,{statistical_area=2780}
          logbook,f,1992-04-01,{statistical_area=2878}
          logbook,g,,{statistical_area=3675}
      - input: ref('config_closed_seasons')
        rows:
          - {survey_id: logbook, first_year: 1993, last_year: 9999, first_day: 04-01, last_day: 06-30}
    expect:
      format: csv
      rows: |
        set_id,fishery_status,subregion,hooks,sets_per_day,hook_distance_ft,report_delay_days
        a,open,Areas 1-4,10560,12,63,
        b,closed,Areas 5-7,,,,45
        c,closed,Areas 8-11,,,,
        d,open,,,,,
        e,open,Grids 2480-2780,,,,
        f,open,Grids 2878-3180,,,,
        g,,Grids 3277-3675,,,,

  - name: dressed_weights_become_whole_and_unclassified_sharks_are_shared_out
    model: stg_logbook__catches
    given:
      - input: ref('stg_catches')
        format: csv
        rows: |
          survey_id,set_id,species,weight_kg,is_dressed
          logbook,a,Sandbar,100,true
          logbook,a,Unclassified,200,false
          logbook,b,Unclassified,200,false
          logbook,b,Sandbar,100,
      - input: ref('config_landings')
        rows:
          - {survey_id: logbook, dressed_to_whole: 1.5, has_condition: true, unclassified_species_key: unclassified}
      - input: ref('stg_logbook__sets')
        rows:
          - {set_id: a, year: 1994, coast: Gulf}
          - {set_id: b, year: 1994, coast: Atlantic}
      - input: ref('stg_logbook__species_shares')
        rows:
          - {year: 1994, coast: Gulf, species_key: sandbar, share: 0.25}
    expect:
      format: csv
      rows: |
        set_id,species,weight_kg
        a,Sandbar,150
        a,Sandbar,50
        a,Unclassified,150
        b,Unclassified,200
        b,Sandbar,
