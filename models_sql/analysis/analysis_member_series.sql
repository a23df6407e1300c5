{{ config(materialized='lean_view') }}

with members as (
    select * from {{ ref('config_combinations') }}
),

series as (
    select
        members.combination_id, members.index_id, years.version, years.year, years.estimate,
        -- As it is published. In full, a CV would tell of a withheld year's number of catches.
        if(len(versions.withheld_years) > 0, printf('%.3g', years.cv)::double, years.cv) as cv
    from members
    inner join {{ ref('indices_current') }} as years using (index_id)
    inner join {{ ref('indices_versions') }} as versions using (index_id, version)
    where members.kind = 'index' and not years.is_withheld
    union all
    select members.combination_id, members.index_id, null, years.year, coalesce(years.estimate, years.scaled), years.cv
    from members
    inner join {{ ref('papers_indices') }} as years on members.index_id = 'papers.' || years.index_id
    where members.kind = 'paper'
    union all
    select combination_id, index_id, null, unnest(rows, max_depth := 2)
    from members
)

select combination_id, index_id, version as member_version, year::integer as year, estimate, cv
from series
where estimate > 0 and cv is not null
