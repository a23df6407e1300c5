with counts as (
    select
        survey_id,
        count(attributes['operation_code']) as n_with_operation,
        count(*) filter (where attributes['time_doubt'] = 'placeholder') as n_placeholders,
        count(*) filter (where attributes['time_doubt'] = 'contradicted') as n_contradicted,
        min(set_id) filter (where attributes['time_doubt'] = 'contradicted') as first_contradicted,
        -- The annual survey works from July on.
        count(*) filter (where year = 2011 and month < 7 and attributes['series'] = 'annual') as n_early
    from {{ ref('core_sets') }}
    where survey_id = 'sefsc_bll'
    group by survey_id
),

projects as (
    select array_to_string(list_sort(list(distinct project || if(series = 'annual', '', ' (as CSSP)'))), ', ') as listed
    from {{ ref('summaries_sefsc_projects') }}
),

warnings as (
    select
        'rule_without_values' as check_name,
        null as detail,
        'the rule `operation` had nothing to test, since no set has an OPCODE; add the column, or write '
        || '`operation: null` under rules' as summary
    from counts
    where
        n_with_operation = 0
        and (survey_id, 'operation') in (select (survey_id, rule) from {{ ref('config_rules') }})
    union all
    select
        'placeholder_times',
        n_placeholders || ' sets',
        'a start time that many sets share was taken for unknown, and D_N gives day or night; supply the true times'
    from counts
    where n_placeholders > 0
    union all
    select
        'contradicted_times',
        n_contradicted || ' sets, such as ' || first_contradicted,
        'D_N contradicts the sun at START_GMT, and the sun was used; check that the times are in GMT'
    from counts
    where n_contradicted > 0
    union all
    select
        'unknown_project',
        n_early || ' sets',
        'sets from before July 2011 count as the annual survey''s; if they are CSSP''s, say so in PROJECT'
    from counts
    where n_early > 0
)

select 'sefsc_bll' as survey_id, check_name, 'warning' as severity, concat_ws(': ', detail, summary) as message, summary
from warnings
union all
select 'sefsc_bll', 'projects', 'note', 'the projects in the files are ' || listed, null
from projects
where listed <> ''
