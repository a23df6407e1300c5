{{ config(materialized='lean_view') }}

with numbered as (
    select *, dense_rank() over (order by field)::smallint as field_number
    from {{ ref('stg_readings') }}
    where spelling_id > 0
),

-- A spelling_id is a place in these lists. Picking by place is several times as fast as a join for every cell.
-- DuckDB copies them for each chunk of rows, so a field is listed by its number and not by its name.
readings as (
    select
        list(clean_value order by spelling_id) as clean_values,
        list(field_number order by spelling_id) as field_numbers,
        list_transform(list(distinct field order by field), lambda field: regexp_replace(field, '^attributes\.', ''))
            as names
    from numbered
)

select
    input_rows.row_id,
    input_rows.file_id,
    input_rows.line,
    input_rows.is_repeat,
    input_rows.key_cell,
    list_select(readings.names, list_select(readings.field_numbers, input_rows.cells)) as fields,
    list_select(readings.clean_values, input_rows.cells) as field_values,
    list_select(readings.names, list_select(readings.field_numbers, input_rows.attribute_cells)) as attribute_names,
    list_select(readings.clean_values, input_rows.attribute_cells) as attribute_values
from {{ ref('raw_rows') }} as input_rows
cross join readings
where not input_rows.is_skipped
