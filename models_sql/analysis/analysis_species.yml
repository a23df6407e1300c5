models:
  - name: analysis_species
    description: One row per index and species that its survey recorded.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: survey_id
        description: '{{ doc("survey_id") }}'
      - name: species
        description: '{{ doc("species") }}'
      - name: is_target
        description: Whether the index counts this species.
      - name: is_ignored
        description: Whether targeting leaves this species out.
