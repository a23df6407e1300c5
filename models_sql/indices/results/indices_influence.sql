{{ version_results('influence', has_year=true) }}
