{{ version_results('steps', has_year=true) }}
