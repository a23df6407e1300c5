{{ config(materialized='lean_view') }}

with failures as (
    select * from {{ ref('quality_screening') }}
    where not is_after_targeting
),

screened as (
    select rates.*
    from {{ ref('analysis_catch_rates') }} as rates
    inner join {{ ref('config_index_settings') }} as settings using (index_id, survey_id)
    anti join failures using (index_id, set_id)
    where settings.has_targeting
),

others as (
    select species.index_id, catches.set_id, catches.species
    from {{ ref('core_catches') }} as catches
    inner join {{ ref('analysis_species') }} as species using (survey_id, species)
    -- Caught but not counted is still caught.
    where
        not species.is_target and not species.is_ignored
        and coalesce(greatest(catches.count, catches.weight_kg), 1) > 0
)

select
    screened.index_id,
    screened.set_id,
    sets.vessel_id,
    screened.catch > 0 as has_target,
    others.species
from screened
inner join {{ ref('core_sets') }} as sets using (survey_id, set_id)
left join others using (index_id, set_id)
