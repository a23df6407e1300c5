{{ config(materialized='lean_view') }}

select
    input_rows.survey_id,
    input_rows.set_id,
    input_rows.species,
    -- With neither a count nor a weight, a row is one animal.
    if(surveys.has_count or surveys.has_weight, input_rows.count, 1) as count,
    input_rows.weight_kg,
    input_rows.is_dressed
from {{ ref('stg_rows') }} as input_rows
inner join {{ ref('config_surveys') }} as surveys using (survey_id)
where input_rows.input_table = 'catches' and input_rows.species is not null
