{{ config(materialized='lean_view') }}

with unwanted as (
    select index_id, set_id from {{ ref('quality_screening') }}
    where not is_loss
    union all
    select index_id, unnest(untargeted_set_ids) from {{ ref('analysis_targeting') }}
)

select settings.index_id, sets.set_id, sets.year
from {{ ref('core_sets') }} as sets
inner join {{ ref('config_index_settings') }} as settings using (survey_id)
anti join unwanted using (index_id, set_id)
