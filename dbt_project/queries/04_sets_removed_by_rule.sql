-- Which rules cost the most sets, and how many each would give back if it were dropped.
select
    index_id,
    rule,
    n_sets,
    n_sets_only_this_rule,
    origin
from quality.rule_counts
order by index_id asc, n_sets desc
