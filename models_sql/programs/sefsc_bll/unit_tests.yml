unit_tests:
  - name: gulf_is_cut_at_88_and_93_west_and_florida_has_two_coasts
    model: stg_sefsc_bll__sets
    given:
      - input: ref('stg_sets')
        format: csv
        rows: |
          survey_id,set_id,latitude,longitude,attributes
          sefsc_bll,past 93,28,-93.001,{}
          sefsc_bll,on 93,28,-93,{}
          sefsc_bll,on 88,29,-88,{}
          sefsc_bll,short of 88,29,-87.999,{}
          sefsc_bll,off Naples,26,-81.9,{}
          sefsc_bll,off Cape Sable,25.2,-81.3,{}
          sefsc_bll,off Jacksonville,30.3,-81.3,{}
          sefsc_bll,off Miami,25.8,-80.05,{}
          sefsc_bll,north of Key West,24.8,-81.8,{}
          sefsc_bll,south of Key West,24.4,-81.8,{}
          sefsc_bll,given,29,-87,{gom_area=central gulf}
          sefsc_bll,nowhere,,,{}
    expect:
      format: csv
      rows: |
        set_id,region
        past 93,West Gulf
        on 93,Central Gulf
        on 88,Central Gulf
        short of 88,East Gulf
        off Naples,East Gulf
        off Cape Sable,East Gulf
        off Jacksonville,Atlantic
        off Miami,Atlantic
        north of Key West,East Gulf
        south of Key West,Atlantic
        given,Central Gulf
        nowhere,

  - name: cssp_fills_2011_with_august_in_the_east_and_september_elsewhere
    model: stg_sefsc_bll__sets
    given:
      - input: ref('stg_sets')
        format: csv
        rows: |
          survey_id,set_id,year,set_date,latitude,longitude,attributes
          sefsc_bll,east July,2011,2011-07-31,28,-85,{project=CSSP}
          sefsc_bll,east August,2011,2011-08-31,28,-85,{project=CSSP}
          sefsc_bll,east September,2011,2011-09-01,28,-85,{project=CSSP}
          sefsc_bll,central August,2011,2011-08-31,28,-90,{project=CSSP}
          sefsc_bll,central September,2011,2011-09-01,28,-90,{project=cssp}
          sefsc_bll,west September,2011,2011-09-30,28,-95,{project=CSSP}
          sefsc_bll,another year,2012,2012-08-15,28,-85,{project=CSSP}
          sefsc_bll,annual,2011,2011-07-31,28,-85,{project=PRIMARY}
    expect:
      format: csv
      rows: |
        set_id,series
        east July,cssp_other
        east August,cssp_spliced
        east September,cssp_other
        central August,cssp_other
        central September,cssp_spliced
        west September,cssp_spliced
        another year,cssp_other
        annual,annual

  - name: the_sun_decides_day_and_night_unless_there_is_no_time
    model: stg_sefsc_bll__sets
    given:
      - input: ref('stg_sets')
        format: csv
        rows: |
          survey_id,set_id,start_utc_at,latitude,longitude,attributes
          sefsc_bll,local noon,2010-08-15 18:00:00,28,-90,{day_night=N}
          sefsc_bll,local midnight,2010-08-15 06:00:00,28,-90,{day_night=D}
          sefsc_bll,evening of the day before,2010-08-15 00:10:00,28,-95,{}
          sefsc_bll,no time,,28,-90,{day_night=N}
          sefsc_bll,neither,,28,-90,{}
    expect:
      format: csv
      rows: |
        set_id,time_of_day
        local noon,Day
        local midnight,Night
        evening of the day before,Day
        no time,Night
        neither,

  - name: the_survey_is_of_us_waters_and_cssp_goes_by_either_name
    model: stg_sefsc_bll__sets
    given:
      - input: ref('stg_sets')
        format: csv
        rows: |
          survey_id,set_id,latitude,longitude,attributes
          sefsc_bll,named,26.5,-96,{gom_area=Mexico}
          sefsc_bll,the whole Gulf,28,-90,{gom_area=Gulf of Mexico}
          sefsc_bll,Campeche Bank,22.5,-89.5,{}
          sefsc_bll,off Cancun,21.5,-86.7,{}
          sefsc_bll,off Tamaulipas,25.5,-97,{}
          sefsc_bll,off Brownsville,26.05,-96.9,{}
          sefsc_bll,Dry Tortugas,24.4,-83.1,{}
          sefsc_bll,off Havana,23.3,-82.4,{}
          sefsc_bll,Bimini,25.7,-79.3,{}
          sefsc_bll,off Hatteras,35.1,-75.2,{project=Congressional Supplemental Sampling Program}
    expect:
      format: csv
      rows: |
        set_id,waters,series
        named,other,annual
        the whole Gulf,US,annual
        Campeche Bank,other,annual
        off Cancun,other,annual
        off Tamaulipas,other,annual
        off Brownsville,US,annual
        Dry Tortugas,US,annual
        off Havana,other,annual
        Bimini,other,annual
        off Hatteras,US,cssp_other
