with levels as (
    select index_id, set_id, 'year' as factor, 0 as factor_order, year::varchar as level, year as level_order
    from {{ ref('analysis_sets') }}
    union all
    select levels.index_id, levels.set_id, levels.factor, factors.factor_order, levels.level, levels.level_order
    from {{ ref('analysis_levels') }} as levels
    inner join {{ ref('config_factors') }} as factors using (index_id, factor)
    where not factors.is_continuous
)

select
    levels.index_id,
    levels.factor,
    levels.level,
    count(*) as n,
    count(*) filter (where sets.cpue > 0) as n_positive,
    n_positive / n as proportion_positive,
    favg(sets.cpue) as mean_cpue,
    sum(sets.n_unmeasured) as n_unmeasured,
    count(distinct sets.vessel_id) as n_vessels,
    row_number() over (
        partition by levels.index_id order by levels.factor_order, min(levels.level_order), levels.level
    ) as row_order,
    settings.origin,
    count(distinct sets.vessel_id) filter (where sets.cpue > 0) as n_catching_vessels,
    {{ too_few_vessels('n_catching_vessels') }} as is_withheld
from levels
inner join {{ ref('analysis_sets') }} as sets using (index_id, set_id)
inner join {{ ref('config_index_settings') }} as settings using (index_id)
group by levels.index_id, levels.factor, levels.factor_order, levels.level, settings.origin, settings.is_confidential
