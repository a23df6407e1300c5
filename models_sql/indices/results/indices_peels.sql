{{ version_results('peels') }}
