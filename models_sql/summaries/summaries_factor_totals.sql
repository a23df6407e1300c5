select
    sets.index_id,
    count(*) as n,
    count(*) filter (where sets.cpue > 0) as n_positive,
    n_positive / n as proportion_positive,
    favg(sets.cpue) as mean_cpue,
    sum(sets.n_unmeasured) as n_unmeasured,
    count(distinct sets.vessel_id) as n_vessels,
    settings.origin,
    count(distinct sets.vessel_id) filter (where sets.cpue > 0) as n_catching_vessels,
    {{ too_few_vessels('n_catching_vessels') }} as is_withheld
from {{ ref('analysis_sets') }} as sets
inner join {{ ref('config_index_settings') }} as settings using (index_id)
group by sets.index_id, settings.origin, settings.is_confidential
