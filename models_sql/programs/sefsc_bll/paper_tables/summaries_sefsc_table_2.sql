with targets as (
    select survey_id, species from {{ ref('analysis_species') }}
    where index_id = 'sefsc_bll' and is_target
),

lengths as (
    select * from {{ ref('summaries_lengths') }}
    inner join targets using (survey_id, species)
    where not is_withheld
),

years as (
    select species, origin, unnest(generate_series(min(year), max(year))) as year
    from lengths
    group by species, origin
)

select
    years.year::varchar as survey_year,
    lengths.n_sets,
    lengths.n_collected,
    lengths.n_measured,
    lengths.n_estimated,
    round(lengths.min_length_cm, 1) as min_length_cm,
    round(lengths.max_length_cm, 1) as max_length_cm,
    round(lengths.mean_length_cm, 1) as mean_length_cm,
    round(lengths.sd_length_cm, 1) as sd_length_cm,
    null::double as mean_of_yearly_means_cm,
    years.species,
    years.origin
from years
left join lengths using (species, year)
union all by name
select
    'Total' as survey_year,
    totals.n_sets,
    totals.n_collected,
    totals.n_measured,
    totals.n_estimated,
    round(totals.mean_length_cm, 1) as mean_length_cm,
    round(totals.mean_of_yearly_means_cm, 1) as mean_of_yearly_means_cm,
    totals.species,
    totals.origin
from {{ ref('summaries_length_totals') }} as totals
inner join targets using (survey_id, species)
order by species, survey_year
