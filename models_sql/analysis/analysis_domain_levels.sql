{{ config(materialized='lean_view') }}

with cells as (
    select
        *,
        cell::varchar as set_id,
        null::integer as month,
        null::double as soak_minutes,
        null::double as hooks
    from {{ ref('core_domain') }}
)

select index_id, set_id::integer as cell, factor, level
from ({{ levels_of('cells') }}) as levels
