models:
  - name: analysis_domain_levels
    description: "One row per index, cell of its survey's domain and factor."
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: cell
        description: As in core.domain.
      - name: factor
        description: '{{ doc("factor") }}'
      - name: level
        description: '{{ doc("level") }}'
