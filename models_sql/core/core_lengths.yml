models:
  - name: core_lengths
    description: One row per animal.
    data_tests:
      - belongs_to:
          arguments: {to: ref('core_sets'), columns: [survey_id, set_id]}
    columns:
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: set_id
        description: '{{ doc("set_id") }}'
      - name: species
        description: '{{ doc("species") }}'
      - name: length_cm
        description: '{{ doc("length_cm") }}'
      - name: sex
        description: '{{ doc("sex") }}'
      - name: is_estimated
        description: '{{ doc("is_estimated") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: n_animals
        description: "1, or a little less where a raised count was not a whole number."
