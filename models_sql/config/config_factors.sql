{{ config(materialized='lean_view') }}

select
    survey_id,
    unnest(factors, max_depth := 2)
from {{ ref('config_surveys') }}
