{{ version_results('type3_tests') }}
