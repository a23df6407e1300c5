{{ config(materialized='lean_view') }}

select
    files.survey_id,
    files.input_table,
    files.path,
    mesh_rows.row_id,
    mesh_rows.field_values::double[] as numbers
from {{ ref('stg_row_values') }} as mesh_rows
inner join {{ ref('raw_files') }} as files using (file_id)
where starts_with(files.input_table, 'mesh_')
