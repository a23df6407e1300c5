models:
  - name: indices_steps
    description: "One row per version, term added and year: the index as the model is built up."
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: step
        description: '{{ doc("step") }}'
      - name: term
        description: '{{ doc("term") }}'
      - name: year
        description: '{{ doc("year") }}'
      - name: estimate
        description: '{{ doc("estimate") }}'
      - name: scaled
        description: '{{ doc("scaled") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
