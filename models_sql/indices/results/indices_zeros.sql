{{ version_results('zeros', has_year=true) }}
