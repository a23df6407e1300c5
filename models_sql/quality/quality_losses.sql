with wanted as (
    select * from {{ ref('analysis_wanted_sets') }}
    where year is not null
),

lost as (
    select wanted.*, screening.rule
    from wanted
    inner join {{ ref('quality_screening') }} as screening using (index_id, set_id)
),

lost_sets as (
    select distinct index_id, set_id from lost
),

totals as (
    select index_id, year, count(*) as n_wanted, count(lost_sets.set_id) as n_lost
    from wanted
    left join lost_sets using (index_id, set_id)
    group by all
)

select
    lost.index_id,
    lost.year,
    lost.rule,
    count(*) as n_sets,
    totals.n_lost,
    totals.n_wanted,
    settings.origin
from lost
inner join totals using (index_id, year)
inner join {{ ref('config_index_settings') }} as settings using (index_id)
group by all
