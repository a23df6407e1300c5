{{ version_results('mesh_vertices') }}
