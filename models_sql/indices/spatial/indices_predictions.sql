{{ version_results('predictions', has_year=true) }}
