-- How far each index is from its paper.
select
    index_id,
    origin,
    bool_and(is_reproduced) as is_reproduced,
    max(abs(pct_difference)) as worst_pct_difference,
    count(*) filter (where n <> published_n) as years_with_other_sets
from indices.versus_published
group by index_id, origin
order by index_id
