models:
  - name: indices_versus_published
    description: One row per current index that a paper reports, and year.
    config: {tags: [published]}
    data_tests:
      - has_grain:
          arguments: {columns: [index_id, year]}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: species
        description: The species of our index. The paper's is the sandbar shark.
      - name: year
        description: '{{ doc("year") }}'
      - name: n
        description: '{{ doc("n") }}'
      - name: published_n
        description: The paper's number of sets.
      - name: value
        description: Our figure, in the form that the paper prints.
      - name: published_value
        description: The paper's figure.
      - name: pct_difference
        description: Our figure over the paper's, less 1, as a percentage.
      - name: cv
        description: Our CV, in the form that the paper prints.
      - name: published_cv
        description: The paper's CV.
      - name: is_reproduced
        description: Whether the number of sets is the paper's and the figure within 1% of it. Null for synthetic data.
      - name: printed_as
        description: '{{ doc("printed_as") }}'
      - name: presence_terms
        description: '{{ doc("presence_terms") }}'
      - name: published_presence_terms
        description: The paper's presence terms, under our names.
      - name: positive_terms
        description: '{{ doc("positive_terms") }}'
      - name: published_positive_terms
        description: The paper's positive terms, under our names.
      - name: source
        description: '{{ doc("source") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
