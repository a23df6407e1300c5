{{ config(materialized='lean_view') }}

with readings as (
    select * from {{ ref('stg_numbers') }}
    union all
    select * from {{ ref('stg_dates') }}
    union all
    select * from {{ ref('stg_codes') }}
    union all
    select * from {{ ref('stg_keys') }}
)

select
    cells.file_id,
    cells.line,
    cells.field,
    cells.value,
    readings.clean_value,
    readings.reason,
    readings.is_ambiguous
from {{ ref('raw_cells') }} as cells
left join readings using (file_id, field, value)
where cells.field <> '(skipped)'
