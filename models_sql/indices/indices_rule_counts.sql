with rule_counts as (
    {{ version_summary('rule_counts') }}
)

select * replace (is_withheld and n_sets > 0 as is_withheld) from rule_counts
