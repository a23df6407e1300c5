models:
  - name: indices_influence_summary
    description: One row per version, submodel and term.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: submodel
        description: '{{ doc("submodel") }}'
      - name: term
        description: '{{ doc("term") }}'
      - name: overall_influence
        description: exp(mean |ln influence|) - 1.
      - name: trend
        description: exp(slope of ln influence on the year's rank) - 1.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
