with stations as (
    select * from {{ ref('summaries_stations') }}
    where survey_id = 'sefsc_bll' and not is_withheld
),

years as (
    select unnest(generate_series(min(year), max(year))) as year, any_value(origin) as origin
    from stations
)

select
    coalesce(years.year::varchar, 'Total') as survey_year,
    coalesce(sum(stations.n_sets) filter (where stations.region = 'West Gulf'), 0)::integer as west_gulf,
    coalesce(sum(stations.n_sets) filter (where stations.region = 'Central Gulf'), 0)::integer as central_gulf,
    coalesce(sum(stations.n_sets) filter (where stations.region = 'East Gulf'), 0)::integer as east_gulf,
    coalesce(sum(stations.n_sets) filter (where stations.region = 'Atlantic'), 0)::integer as atlantic,
    coalesce(sum(stations.n_sets), 0)::integer as total,
    years.origin
from years
left join stations using (year)
group by years.origin, rollup (years.year)
order by survey_year
