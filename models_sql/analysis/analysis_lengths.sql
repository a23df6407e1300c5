{{ config(materialized='lean_view') }}

select
    sets.index_id,
    sets.set_id,
    sets.year,
    sets.vessel_id,
    lengths.length_cm,
    lengths.sex,
    lengths.is_estimated
from {{ ref('analysis_sets') }} as sets
inner join {{ ref('core_lengths') }} as lengths using (survey_id, set_id)
inner join {{ ref('analysis_species') }} as species using (index_id, survey_id, species)
inner join {{ ref('config_index_settings') }} as settings using (index_id, survey_id)
where
    species.is_target
    and lengths.length_cm is not null
    and {{ is_within_bounds('lengths.length_cm') }}
    and not (settings.catch_measure = 'lengths' and lengths.is_estimated)
