{{ version_summary('stations') }}
