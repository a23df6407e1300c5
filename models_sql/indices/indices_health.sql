{{ version_results('health') }}
