with targets as (
    select * from {{ ref('analysis_species') }}
    where is_target
),

caught as (
    select
        targets.index_id,
        catches.set_id,
        if(count(catches.count) = count(*), sum(catches.count::decimal(38, 10))::double, null) as n_caught,
        -- A count of zero needs no weight.
        if(
            bool_and(catches.weight_kg is not null or catches.count is not distinct from 0),
            coalesce(sum(catches.weight_kg::decimal(38, 10))::double, 0),
            null
        ) as weight_kg
    from {{ ref('core_catches') }} as catches
    inner join targets using (survey_id, species)
    group by targets.index_id, catches.set_id
),

measured as (
    select
        targets.index_id,
        lengths.set_id,
        {{ animals_where('true') }} as n_listed,
        {{ animals_where('not lengths.is_estimated and lengths.length_cm is not null') }} as n_measured,
        {{ animals_where('not lengths.is_estimated and ' ~ is_within_bounds('lengths.length_cm')) }} as n_inside
    from {{ ref('core_lengths') }} as lengths
    inner join targets using (survey_id, species)
    inner join {{ ref('config_index_settings') }} as settings using (index_id, survey_id)
    where settings.catch_measure = 'lengths'
    group by all
),

passing as (
    select measured.*, sets.year
    from measured
    inner join {{ ref('config_index_settings') }} as settings using (index_id)
    inner join {{ ref('core_sets') }} as sets using (survey_id, set_id)
    anti join {{ ref('quality_rule_failures') }} as failures
        on
            sets.survey_id = failures.survey_id and sets.set_id = failures.set_id
            and coalesce(failures.index_id, settings.index_id) = settings.index_id
    where settings.allocates_unmeasured and not sets.has_bad_row
),

yearly_shares as (
    select index_id, year, sum(n_inside) / nullif(sum(n_measured), 0) as share_inside
    from passing
    group by all
)

-- A set with no row for the species caught zero; one whose row is blank caught an unknown number.
select
    settings.index_id,
    sets.survey_id,
    sets.set_id,
    case when settings.catch_measure = 'lengths' then greatest(caught.n_caught, measured.n_listed, 0) end as n_animals,
    n_animals - coalesce(measured.n_measured, 0) as n_unmeasured,
    case
        when settings.catch_measure = 'weight'
            then if(caught.set_id is null, 0, caught.weight_kg / settings.catch_unit_kg)
        when caught.set_id is not null and caught.n_caught is null and surveys.has_count then null
        when settings.allocates_unmeasured and n_unmeasured > 0
            then n_animals * coalesce(measured.n_inside / nullif(measured.n_measured, 0), yearly_shares.share_inside)
        when settings.catch_measure = 'lengths' then coalesce(measured.n_inside, 0)
        else if(caught.set_id is null, 0, caught.n_caught)
    end as catch,
    case
        when settings.effort_measure = 'hooks' then sets.hooks
        when map_contains(sets.attributes, settings.effort_measure)
            then sets.attributes[settings.effort_measure]::double
        when settings.effort_measure = 'hook_hours' then sets.hooks * (sets.soak_minutes / 60)
        when settings.effort_measure = 'hours' then sets.soak_minutes / 60
        when settings.effort_measure = 'sets' then 1
        else ({{ set_value('settings.effort_measure') }})::double
    end as effort,
    if(effort > 0, settings.per_effort * catch / effort, null) as cpue
from {{ ref('config_index_settings') }} as settings
inner join {{ ref('config_surveys') }} as surveys using (survey_id)
inner join {{ ref('core_sets') }} as sets using (survey_id)
left join caught using (index_id, set_id)
left join measured using (index_id, set_id)
left join yearly_shares using (index_id, year)
