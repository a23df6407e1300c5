{{ config(materialized='lean_view') }}

with rules as (
    select
        survey_id,
        unnest(rules, max_depth := 2)
    from {{ ref('config_surveys') }}
)

select
    * replace (
        {{ match_keys('allowed') }} as allowed,
        {{ match_keys('refused') }} as refused
    )
from rules
