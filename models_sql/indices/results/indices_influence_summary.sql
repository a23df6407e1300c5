{{ version_results('influence_summary') }}
