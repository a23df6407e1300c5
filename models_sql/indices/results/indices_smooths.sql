{{ version_results('smooths') }}
