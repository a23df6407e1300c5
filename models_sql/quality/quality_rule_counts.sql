with settings as (
    select * from {{ ref('config_index_settings') }}
),

exclusions as (
    select
        exclusions.*,
        sets.vessel_id,
        count(*) over (partition by exclusions.index_id, exclusions.set_id) = 1 as is_only_reason
    from {{ ref('quality_exclusions') }} as exclusions
    inner join settings using (index_id)
    left join {{ ref('core_sets') }} as sets using (survey_id, set_id)
),

-- A rule that removed nothing still gets a row.
rules as (
    select settings.index_id, rules.rule
    from {{ ref('config_rules') }} as rules
    inner join settings using (survey_id)
    where coalesce(rules.index_id, settings.index_id) = settings.index_id
    union
    select index_id, rule from exclusions
)

select
    rules.index_id,
    rules.rule,
    count(exclusions.set_id) as n_sets,
    count(*) filter (where exclusions.is_only_reason) as n_sets_only_this_rule,
    count(distinct exclusions.vessel_id) as n_vessels,
    settings.origin,
    n_sets > 0 and {{ too_few_vessels('n_vessels') }} as is_withheld
from rules
inner join settings using (index_id)
left join exclusions using (index_id, rule)
group by rules.index_id, rules.rule, settings.origin, settings.is_confidential
