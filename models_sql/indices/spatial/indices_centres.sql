{{ version_results('centres', has_year=true) }}
