select
    survey_id,
    check_name,
    message,
    index_id,
    replace(check_name, '_', ' ') || '; see quality.warnings' as summary
from (
    from {{ ref('quality_input_warnings') }}
    union all by name
    from {{ ref('quality_layout_warnings') }}
    union all by name
    from {{ ref('quality_combination_warnings') }}
) as without_summary
union all by name
select * from {{ ref('quality_loss_warnings') }}
union all by name
select * exclude (severity) from {{ ref('quality_program_notices') }}
where severity = 'warning'
union all by name
select
    survey_id,
    'expectation' as check_name,
    rule || ': ' || message || '. Correct the files, or the expectation.' as message,
    'an expectation of the survey failed; see quality.expectation_results' as summary
from {{ ref('quality_expectation_results') }}
where stage = 'survey' and severity = 'warning' and not success
