{{ config(materialized='lean_view') }}

{{ from_each_program(
    'sets', 'survey_id, set_id, struct_pack(*columns(* exclude (survey_id, set_id)))::map(varchar, varchar) as attributes'
) }}
