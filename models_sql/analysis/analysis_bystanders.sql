{{ config(materialized='lean_view') }}

-- The papers draw the stations that were too deep, and a year that is out of the index, with the rest.
with reasons as (
    select
        exclusions.index_id,
        exclusions.set_id,
        bool_and(rules.column_name is not distinct from 'year') as is_out_for_its_year
    from {{ ref('quality_exclusions') }} as exclusions
    inner join {{ ref('config_index_settings') }} as settings using (index_id)
    left join {{ ref('config_rules') }} as rules
        on
            settings.survey_id = rules.survey_id and exclusions.rule = rules.rule
            and coalesce(rules.index_id, settings.index_id) = settings.index_id
    where not settings.is_confidential
    group by all
    having bool_and(coalesce(rules.column_name in ('year', 'depth_m'), false))
),

spans as (
    select index_id, min(year) as first_year, max(year) as last_year from {{ ref('analysis_sets') }}
    group by index_id
)

select
    rates.index_id, rates.survey_id, rates.set_id, sets.year, sets.latitude, sets.longitude, rates.effort, rates.cpue,
    reasons.is_out_for_its_year
from reasons
inner join {{ ref('analysis_catch_rates') }} as rates using (index_id, set_id)
inner join {{ ref('core_sets') }} as sets using (survey_id, set_id)
inner join spans using (index_id)
where sets.year between spans.first_year and spans.last_year
