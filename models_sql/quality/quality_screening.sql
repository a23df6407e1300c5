with survey_failures as (
    select survey_id, index_id, set_id, rule from {{ ref('quality_rule_failures') }}
    union all
    select survey_id, null, set_id, 'bad_row' from {{ ref('quality_bad_rows') }}
    where set_id is not null
)

select settings.index_id, failures.set_id, failures.rule
from survey_failures as failures
inner join {{ ref('config_index_settings') }} as settings using (survey_id)
where coalesce(failures.index_id, settings.index_id) = settings.index_id
union
select index_id, set_id, 'not_counted' from {{ ref('analysis_catch_rates') }}
where catch is null
union
select index_id, set_id, 'no_effort' from {{ ref('analysis_catch_rates') }}
where (effort > 0) is not true
union
select index_id, set_id, 'missing_' || factor from {{ ref('analysis_set_levels') }}
where level is null
