-- The terms that move each index furthest from its nominal CPUE.
select
    influence.index_id,
    influence.submodel,
    influence.term,
    influence.overall_influence,
    influence.trend,
    influence.origin
from indices.influence_summary as influence
inner join indices.status using (index_id, version)
order by influence.overall_influence desc
