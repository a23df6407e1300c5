with whole as (
    select
        catches.survey_id,
        catches.set_id,
        catches.species,
        catches.count,
        {{ match_key('catches.species') }} as species_key,
        species_key = landings.unclassified_species_key as is_unclassified,
        -- A weight that does not say which it is cannot be used.
        catches.weight_kg * case
            when catches.is_dressed then landings.dressed_to_whole
            when not catches.is_dressed or catches.weight_kg = 0 or not landings.has_condition then 1
        end as weight_kg
    from {{ ref('stg_catches') }} as catches
    inner join {{ ref('config_landings') }} as landings using (survey_id)
),

named as (
    select distinct species_key, species from whole
),

trip_shares as (
    select
        trips.set_id,
        shares.share,
        coalesce(named.species, upper(shares.species_key)) as species
    from {{ ref('stg_logbook__sets') }} as trips
    inner join {{ ref('stg_logbook__species_shares') }} as shares using (year, coast)
    left join named using (species_key)
),

assigned as (
    select
        set_id,
        sum(share) as share
    from trip_shares
    group by set_id
)

select
    whole.survey_id,
    whole.set_id,
    whole.species,
    whole.count * if(whole.is_unclassified, 1 - coalesce(assigned.share, 0), 1) as count,
    whole.weight_kg * if(whole.is_unclassified, 1 - coalesce(assigned.share, 0), 1) as weight_kg
from whole
left join assigned using (set_id)
union all
select
    whole.survey_id,
    whole.set_id,
    trip_shares.species,
    whole.count * trip_shares.share as count,
    whole.weight_kg * trip_shares.share as weight_kg
from whole
inner join trip_shares using (set_id)
where whole.is_unclassified
