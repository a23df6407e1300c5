{{ version_summary('rule_counts') }}
