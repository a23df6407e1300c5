models:
  - name: stg_sefsc_bll__sets
    description: One row per SEFSC station, with its region, time of day and place in the CSSP splice.
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: region
        description: '{{ doc("region") }}'
      - name: hook
        description: Circle Hook or J Hook.
      - name: time_of_day
        description: '{{ doc("time_of_day") }}'
      - name: time_doubt
        description: "placeholder if the start's time stands for unknown; contradicted if it and D_N disagree."
      - name: waters
        description: US, or other.
      - name: operation
        description: The operation code, or none.
      - name: series
        description: annual; cssp_spliced for a CSSP set that fills in 2011; or cssp_other.
