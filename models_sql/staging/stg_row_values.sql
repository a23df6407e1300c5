{{ config(materialized='lean_view') }}

-- A spelling_id is a place in this list. Picking by place is several times as fast as a join for every cell.
with readings as (
    select list((regexp_replace(field, '^attributes\.', ''), clean_value) order by spelling_id) as entries
    from {{ ref('stg_readings') }}
    where spelling_id > 0
)

select
    input_rows.row_id,
    input_rows.file_id,
    input_rows.line,
    input_rows.is_repeat,
    input_rows.key_cell,
    map_from_entries(list_select(readings.entries, input_rows.cells)) as fields,
    map_from_entries(list_select(readings.entries, input_rows.attribute_cells)) as attributes
from {{ ref('raw_rows') }} as input_rows
cross join readings
where not input_rows.is_skipped
