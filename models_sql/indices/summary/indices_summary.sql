-- A version from before checks were graded has no list of sensitivities, not even an empty one.
with versions as (
    select
        versions.index_id,
        versions.version,
        versions.is_current,
        versions.origin,
        false as is_combination,
        {{ index_title('if(versions.is_current, latest.settings, versions.settings)') }} as title,
        versions.cpue_unit,
        stored.sensitivities is not null as is_graded,
        versions.is_withheld
    from {{ ref('indices_versions') }} as versions
    inner join {{ ref('history_versions') }} as stored using (index_id, version)
    left join {{ ref('config_index_settings') }} as latest using (index_id)
    union all by name
    select
        versions.combination_id as index_id,
        versions.version,
        versions.is_current,
        versions.origin,
        true as is_combination,
        coalesce(versions.title, versions.combination_id) as title,
        stored.sensitivities is not null as is_graded,
        versions.is_withheld
    from {{ ref('indices_combinations') }} as versions
    inner join {{ ref('history_combinations') }} as stored using (combination_id, version)
),

findings as (
    select
        index_id,
        version,
        is_combination,
        grade,
        string_agg(replace(check_name, '_', ' '), ', ' order by effect desc nulls first, check_name asc) as check_names
    from {{ ref('indices_health') }}
    where grade in ('serious', 'caution')
    group by all
),

worst_findings as (
    select * from findings
    qualify row_number() over (partition by index_id, version, is_combination order by grade = 'serious' desc) = 1
),

years as (
    select
        index_id,
        version,
        is_combination,
        min(year) filter (where estimate is not null) as first_year,
        max(year) filter (where estimate is not null) as last_year,
        count(estimate) as n_years,
        sum(n)::bigint as n_sets,
        median(cv) as median_cv
    from {{ ref('indices_shown_years') }}
    group by all
),

trends as (
    select
        index_id,
        version,
        is_combination,
        any_value(change) filter (where measure = 'annual') as annual_change,
        any_value(lcl) filter (where measure = 'annual') as annual_lcl,
        any_value(ucl) filter (where measure = 'annual') as annual_ucl,
        any_value(change) filter (where measure = 'overall') as overall_change,
        any_value(lcl) filter (where measure = 'overall') as overall_lcl,
        any_value(ucl) filter (where measure = 'overall') as overall_ucl,
        any_value(change) filter (where measure = 'recent') as recent_change,
        any_value(lcl) filter (where measure = 'recent') as recent_lcl,
        any_value(ucl) filter (where measure = 'recent') as recent_ucl
    from {{ ref('indices_trends') }}
    group by all
)

select
    versions.index_id,
    versions.version,
    versions.is_current,
    versions.origin,
    versions.is_combination,
    versions.title,
    case
        when not versions.is_graded then 'not graded'
        when versions.is_combination and versions.is_withheld then null
        else coalesce(worst_findings.grade, 'none')
    end as concern,
    worst_findings.check_names as findings,
    versions.cpue_unit,
    years.* exclude (index_id, version, is_combination),
    trends.* exclude (index_id, version, is_combination),
    versions.is_withheld
from versions
left join worst_findings using (index_id, version, is_combination)
left join years using (index_id, version, is_combination)
left join trends using (index_id, version, is_combination)
order by versions.index_id, versions.version
