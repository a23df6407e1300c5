models:
  - name: analysis_bystanders
    description: "One row per index and set that only its depth or its year keeps out, for the report's figures. None is confidential."
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: latitude
        description: '{{ doc("latitude") }}'
      - name: longitude
        description: '{{ doc("longitude") }}'
      - name: effort
        description: '{{ doc("effort") }}'
      - name: cpue
        description: '{{ doc("cpue") }}'
      - name: is_out_for_its_year
        description: Whether its year is the only reason.
