{{ config(materialized='lean_view') }}

select
    files.survey_id,
    cells.row_id,
    {{ field_value('year') }}::double::integer as year,
    {{ field_value('area') }}::double as area,
    {{ field_value('latitude') }}::double as latitude,
    {{ within_180(field_value('longitude') ~ '::double') }} as longitude,
    {{ field_value('x_km') }}::double as x_km,
    {{ field_value('y_km') }}::double as y_km,
    {{ field_value('depth') }}::double as depth_m,
    map(attribute_names, attribute_values) as attributes
from {{ ref('stg_row_values') }} as cells
inner join {{ ref('raw_files') }} as files using (file_id)
where files.input_table = 'domain'
