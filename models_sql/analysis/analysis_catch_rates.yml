models:
  - name: analysis_catch_rates
    description: One row per index and set of its survey, with zeros filled in.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: n_animals
        description: In a length index, the animals of the species, whatever their length.
      - name: catch
        description: '{{ doc("catch") }}'
      - name: effort
        description: '{{ doc("effort") }}'
      - name: cpue
        description: '{{ doc("cpue") }}'
      - name: n_unmeasured
        description: '{{ doc("n_unmeasured") }}'
