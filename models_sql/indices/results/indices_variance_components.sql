{{ version_results('variance_components') }}
