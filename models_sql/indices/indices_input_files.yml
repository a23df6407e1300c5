models:
  - name: indices_input_files
    description: One row per version and file that it was first fitted from.
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: input_table
        description: '{{ doc("input_table") }}'
      - name: file
        description: '{{ doc("file") }}'
      - name: sha256
        description: '{{ doc("sha256") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
