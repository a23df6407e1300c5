{{ config(materialized='lean_view') }}

select survey_id, set_id, species, count, weight_kg, is_dressed
from {{ ref('stg_rows') }}
where input_table = 'catches' and species is not null
