{{ config(materialized='lean_view') }}

select
    files.survey_id,
    cells.row_id,
    cells.fields['area']::double as area,
    cells.fields['latitude']::double as latitude,
    {{ within_180("cells.fields['longitude']::double") }} as longitude,
    cells.fields['x_km']::double as x_km,
    cells.fields['y_km']::double as y_km,
    cells.fields['depth']::double as depth_m,
    cells.attributes
from {{ ref('stg_row_values') }} as cells
inner join {{ ref('raw_files') }} as files using (file_id)
where files.input_table = 'domain'
