{{ version_results('estimates', has_year=true) }}
