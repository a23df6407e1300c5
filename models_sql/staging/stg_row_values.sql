{{ config(materialized='lean_view') }}

-- A spelling_id is a place in this list. Picking by place is several times as fast as a join for every cell.
with readings as (
    select
        list(regexp_replace(field, '^attributes\.', '') order by spelling_id) as names,
        list(clean_value order by spelling_id) as clean_values
    from {{ ref('stg_readings') }}
    where spelling_id > 0
)

select
    input_rows.row_id,
    input_rows.file_id,
    input_rows.line,
    input_rows.is_repeat,
    input_rows.key_cell,
    list_select(readings.names, input_rows.cells) as fields,
    list_select(readings.clean_values, input_rows.cells) as field_values,
    list_select(readings.names, input_rows.attribute_cells) as attribute_names,
    list_select(readings.clean_values, input_rows.attribute_cells) as attribute_values
from {{ ref('raw_rows') }} as input_rows
cross join readings
where not input_rows.is_skipped
