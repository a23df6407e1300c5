{{ config(materialized='lean_view') }}

with index_settings as (
    select
        survey_id,
        origin,
        is_confidential,
        unnest(index_settings, max_depth := 2)
    from {{ ref('config_surveys') }}
)

select
    *,
    {{ match_keys('species_names') }} as species_keys,
    (settings ->> '$.targeting.method') is not null as has_targeting,
    {{ match_keys("(settings ->> '$.targeting.ignore[*]')") }} as ignored_species_keys
from index_settings
