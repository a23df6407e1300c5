models:
  - name: indices_mesh_triangles
    description: One row per version of a spatial index and triangle of its mesh.
    config: {tags: [published], meta: {stored_in: versions, from_fit: true}}
    columns:
      - name: index_id
        description: '{{ doc("index_id") }}'
      - name: version
        description: '{{ doc("version") }}'
      - name: origin
        description: '{{ doc("origin") }}'
      - name: v1
        data_type: integer
        description: Its first vertex.
      - name: v2
        data_type: integer
        description: Its second vertex.
      - name: v3
        data_type: integer
        description: Its third vertex.
      - name: is_withheld
        description: '{{ doc("is_withheld") }}'
