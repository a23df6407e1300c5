{{ version_results('terms') }}
