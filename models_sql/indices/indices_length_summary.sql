{{ version_summary('length_summary') }}
