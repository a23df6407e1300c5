{{ version_results('retrospective', has_year=true) }}
