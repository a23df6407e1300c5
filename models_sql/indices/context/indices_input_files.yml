models:
  - name: indices_input_files
    description: One row per version and file that it was first fitted from.
    config: {tags: [published], meta: {stored_in: versions}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: input_table
        data_type: varchar
        description: '{{ doc("input_table") }}'
      - name: file
        data_type: varchar
        description: '{{ doc("file") }}'
      - name: sha256
        data_type: varchar
        description: '{{ doc("sha256") }}'
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
