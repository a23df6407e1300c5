{{ config(materialized='lean_view') }}

{{ from_each_program('catches', 'survey_id, set_id, species, count, weight_kg') }}
