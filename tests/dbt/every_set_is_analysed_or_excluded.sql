with accounted as (
    select index_id, set_id from {{ ref('analysis_sets') }}
    union all
    select distinct index_id, set_id from {{ ref('quality_exclusions') }}
)

select settings.index_id, sets.set_id
from {{ ref('core_sets') }} as sets
inner join {{ ref('config_index_settings') }} as settings using (survey_id)
left join accounted using (index_id, set_id)
group by all
having count(accounted.set_id) <> 1
