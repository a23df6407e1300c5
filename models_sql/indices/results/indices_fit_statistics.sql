{{ version_results('fit_statistics') }}
