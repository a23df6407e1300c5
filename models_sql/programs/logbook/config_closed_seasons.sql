with seasons as (
    select
        survey_id,
        unnest(survey_settings -> '$.landings.closed_seasons[*]') as season
    from {{ ref('config_surveys') }}
)

select
    survey_id,
    (season ->> 'first_year')::integer as first_year,
    (season ->> 'last_year')::integer as last_year,
    season ->> 'start' as first_day,
    season ->> 'end' as last_day
from seasons
