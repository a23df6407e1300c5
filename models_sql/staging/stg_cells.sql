{{ config(materialized='lean_view') }}

select
    cells.file_id,
    cells.line,
    cells.field,
    cells.value,
    readings.clean_value,
    readings.reason,
    readings.is_ambiguous
from {{ ref('raw_cells') }} as cells
inner join {{ ref('stg_readings') }} as readings using (spelling_id, field)
where cells.field <> '(skipped)'
