{{ version_results('input_files') }}
