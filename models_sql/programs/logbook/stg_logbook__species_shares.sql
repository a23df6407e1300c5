with landings as (
    select * from {{ ref('config_landings') }}
    where assigns_unclassified
),

-- Synthetic observers' records must not change real landings, or the other way round.
observed as (
    select
        observer_sets.area as coast,
        sets.year as observer_year,
        {{ match_key('catches.species') }} as species_key,
        sum(catches.count) as n_caught,
        n_caught / sum(n_caught) over (partition by coast, observer_year) as share,
        count(*) over (partition by coast, observer_year) as n_species
    from {{ ref('stg_catches') }} as catches
    inner join {{ ref('stg_observer__sets') }} as observer_sets using (survey_id, set_id)
    inner join {{ ref('stg_sets') }} as sets using (survey_id, set_id)
    inner join {{ ref('config_surveys') }} as surveys using (survey_id)
    inner join landings on surveys.origin = landings.origin
    where
        catches.count > 0
        and species_key <> landings.unclassified_species_key
        and not list_contains(landings.ignored_species_keys, species_key)
    group by coast, observer_year, species_key
),

-- Observers began in 1994, so a year without them borrows the nearest one, the earlier on a tie.
matched_years as (
    select
        wanted.year,
        observed.coast,
        arg_min(observed.observer_year, (abs(observed.observer_year - wanted.year), observed.observer_year))
            as observer_year
    from (select unnest(unclassified_years) as year from landings) as wanted
    cross join observed
    group by all
),

-- Through config.index_settings, the catches would be built again after every edit of an index.
logbook_indices as (
    select unnest(index_settings, max_depth := 2)
    from {{ ref('config_surveys') }}
    where survey_id = 'logbook'
),

indexed_species as (
    select distinct unnest({{ match_keys('species_names') }}) as species_key
    from logbook_indices
)

select
    matched_years.year,
    matched_years.coast,
    matched_years.observer_year,
    observed.species_key,
    observed.share,
    observed.n_species
from matched_years
inner join observed using (coast, observer_year)
inner join indexed_species using (species_key)
