with settings as (
    select index_id, survey_id, position_columns from {{ ref('config_index_settings') }}
),

rule_failures as (
    select settings.index_id, failures.set_id, failures.rule, failures.value, failures.is_after_targeting
    from {{ ref('quality_rule_failures') }} as failures
    inner join settings using (survey_id)
    where coalesce(failures.index_id, settings.index_id) = settings.index_id
),

-- A set without a level of some factor still shows which species are caught together.
reasons as (
    select index_id, set_id, rule, value is null as is_loss, is_after_targeting from rule_failures
    union all
    select index_id, set_id, 'bad_row', true, false from {{ ref('quality_bad_rows') }}
    inner join settings using (survey_id)
    where set_id is not null
    union all
    select index_id, set_id, 'not_counted', true, false from {{ ref('analysis_catch_rates') }}
    where catch is null
    union all
    select index_id, set_id, 'no_effort', true, false from {{ ref('analysis_catch_rates') }}
    where (effort > 0) is not true
    union all
    select index_id, set_id, 'missing_' || factor, true, true from {{ ref('analysis_set_levels') }}
    where level is null
    union all
    select settings.index_id, sets.set_id, 'no_position', true, true from {{ ref('core_sets') }} as sets
    inner join settings using (survey_id)
    where
        case settings.position_columns[1]
            when 'x_km' then sets.x_km + sets.y_km is null
            when 'latitude' then sets.latitude + sets.longitude is null
        end
    union all
    select index_id, set_id, 'stray_position', true, true from {{ ref('quality_stray_positions') }}
)

select index_id, set_id, rule, bool_and(is_loss) as is_loss, bool_and(is_after_targeting) as is_after_targeting
from reasons
group by all
