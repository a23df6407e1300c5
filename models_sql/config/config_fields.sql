{{ config(materialized='lean_view') }}

with fields as (
    select
        survey_id,
        unnest(fields, max_depth := 2)
    from {{ ref('config_surveys') }}
)

select
    * replace (
        {{ match_keys('missing_codes') }} as missing_codes,
        {{ match_keys('zero_codes') }} as zero_codes,
        {{ match_keys('codes') }} as codes
    )
from fields
