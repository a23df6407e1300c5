{{ version_results('parameters') }}
