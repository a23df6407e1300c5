with sets as (
    select * from {{ ref('analysis_survey_sets') }}
),

years as (
    select survey_id, year, count(*) as n_sets, count(distinct vessel_id) as n_vessels
    from sets
    group by all
),

species_measured as (
    select distinct survey_id, species from {{ ref('core_lengths') }}
),

collected as (
    select
        catches.survey_id,
        catches.species,
        sets.year,
        sum(catches.count) as n_collected,
        count(distinct sets.vessel_id) filter (where catches.count > 0) as n_vessels
    from {{ ref('core_catches') }} as catches
    inner join sets using (survey_id, set_id)
    group by all
),

measured as (
    select
        lengths.survey_id,
        lengths.species,
        sets.year,
        count(*) filter (where not lengths.is_estimated) as n_measured,
        count(*) filter (where lengths.is_estimated) as n_estimated,
        min(lengths.length_cm) as min_length_cm,
        max(lengths.length_cm) as max_length_cm,
        round(avg(lengths.length_cm), 9) as mean_length_cm,
        round(stddev_samp(lengths.length_cm), 9) as sd_length_cm,
        count(distinct sets.vessel_id) as n_vessels
    from {{ ref('core_lengths') }} as lengths
    inner join sets using (survey_id, set_id)
    where lengths.length_cm is not null
    group by all
)

select
    years.survey_id,
    species_measured.species,
    years.year,
    years.n_sets,
    coalesce(collected.n_collected, 0) as n_collected,
    coalesce(measured.n_measured, 0) as n_measured,
    coalesce(measured.n_estimated, 0) as n_estimated,
    measured.min_length_cm,
    measured.max_length_cm,
    measured.mean_length_cm,
    measured.sd_length_cm,
    coalesce(measured.n_vessels, years.n_vessels) as n_vessels,
    surveys.origin,
    coalesce(measured.n_vessels, collected.n_vessels, 0) as n_catching_vessels,
    {{ too_few_vessels('n_catching_vessels') }} as is_withheld
from years
inner join species_measured using (survey_id)
inner join {{ ref('config_surveys') }} as surveys using (survey_id)
left join collected using (survey_id, species, year)
left join measured using (survey_id, species, year)
