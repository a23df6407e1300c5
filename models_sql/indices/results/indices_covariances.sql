{{ version_results('covariances', has_year=true) }}
