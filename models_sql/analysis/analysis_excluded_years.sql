{{ config(materialized='lean_view') }}

with spans as (
    select index_id, min(year) as first_year, max(year) as last_year
    from {{ ref('analysis_wanted_sets') }}
    group by index_id
),

sampled as (
    select distinct survey_id, year from {{ ref('core_sets') }}
),

analysed as (
    select distinct index_id, year from {{ ref('analysis_sets') }}
)

select settings.index_id, sampled.year
from sampled
inner join {{ ref('config_index_settings') }} as settings using (survey_id)
inner join spans using (index_id)
anti join analysed using (index_id, year)
where sampled.year between spans.first_year and spans.last_year
