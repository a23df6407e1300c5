{{ version_results('mesh_triangles') }}
