with recorded as (
    select survey_id, species from {{ ref('core_catches') }}
    union
    select survey_id, species from {{ ref('core_lengths') }}
)

select
    settings.index_id,
    recorded.survey_id,
    recorded.species,
    list_contains(settings.species_keys, {{ match_key('recorded.species') }}) as is_target,
    coalesce(list_contains(settings.ignored_species_keys, {{ match_key('recorded.species') }}), false) as is_ignored
from {{ ref('config_index_settings') }} as settings
inner join recorded using (survey_id)
