with landings as (
    select
        survey_id,
        origin,
        survey_settings -> '$.landings' as settings,
        (survey_settings ->> '$.catches.columns.condition') is not null as has_condition
    from {{ ref('config_surveys') }}
    where (survey_settings ->> '$.landings.dressed_to_whole') is not null
)

select
    survey_id,
    origin,
    has_condition,
    (settings ->> '$.dressed_to_whole')::double as dressed_to_whole,
    (settings ->> '$.unclassified.assign')::boolean as assigns_unclassified,
    {{ match_key("(settings ->> '$.unclassified.species')") }} as unclassified_species_key,
    (settings ->> '$.unclassified.years[*]')::integer[] as unclassified_years,
    {{ match_keys("(settings ->> '$.unclassified.observer_ignore[*]')") }} as ignored_species_keys
from landings
