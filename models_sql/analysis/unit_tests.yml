unit_tests:
  - name: zeros_are_filled_in_and_lengths_are_cut_at_63_6_and_80
    model: analysis_catch_rates
    given:
      - input: ref('config_surveys')
        rows: [{survey_id: s, has_count: true}]
      - input: ref('config_index_settings')
        format: csv
        rows: |
          index_id,survey_id,catch_measure,below_value,effort_measure,per_effort
          all,s,count,,hook_hours,100
          juvenile,s,lengths,80,hooks,50
          young,s,lengths,63.6,hooks,50
      - input: ref('analysis_species')
        format: csv
        rows: |
          index_id,survey_id,species,is_target
          all,s,shark,true
          juvenile,s,shark,true
          young,s,shark,true
          all,s,ray,false
      - input: ref('core_sets')
        format: csv
        rows: |
          survey_id,set_id,hooks,soak_minutes
          s,caught,50,30
          s,none,50,30
          s,uncounted,50,30
      - input: ref('core_catches')
        format: csv
        rows: |
          survey_id,set_id,species,count
          s,caught,shark,6
          s,none,ray,4
          s,uncounted,shark,
      - input: ref('quality_rule_failures')
        rows: []
      - input: ref('core_lengths')
        format: csv
        rows: |
          survey_id,set_id,species,length_cm,is_estimated,n_animals
          s,caught,shark,63.5,false,1
          s,caught,shark,63.6,false,1
          s,caught,shark,79.9,false,1
          s,caught,shark,80,false,1
          s,caught,shark,50,true,1
    expect:
      format: csv
      rows: |
        index_id,set_id,catch,cpue,n_unmeasured
        all,caught,6,24,
        all,none,0,0,
        all,uncounted,,,
        juvenile,caught,3,3,2
        juvenile,none,0,0,0
        juvenile,uncounted,,,0
        young,caught,1,1,2
        young,none,0,0,0
        young,uncounted,,,0

  - name: a_band_includes_its_lower_edge_unless_told_otherwise
    model: analysis_set_levels
    given:
      - input: ref('core_sets')
        format: csv
        rows: |
          survey_id,set_id,depth_m,attributes
          s,under,4.99,{}
          s,on,5,{}
          s,over,10.01,{}
          s,blank,,{}
      - input: ref('config_factors')
        format: csv
        rows: |
          survey_id,factor,column_name,breaks,includes_lower,band_labels,missing_level
          s,lower,depth_m,"[5, 10]",true,"[shallow, middle, deep]",
          s,upper,depth_m,"[5, 10]",false,"[shallow, middle, deep]",unknown
    expect:
      format: csv
      rows: |
        set_id,factor,level
        under,lower,shallow
        on,lower,middle
        over,lower,deep
        blank,lower,
        under,upper,shallow
        on,upper,shallow
        over,upper,deep
        blank,upper,unknown
