with readings as (
    select * from {{ ref('stg_numbers') }}
    union all
    select * from {{ ref('stg_angles') }}
    union all
    select * from {{ ref('stg_dates') }}
    where field <> 'set_id'
    union all
    select * from {{ ref('stg_codes') }}
    union all
    select * from {{ ref('stg_keys') }}
)

select spellings.spelling_id, spellings.field, readings.clean_value, readings.reason, readings.is_ambiguous
from {{ ref('raw_spellings') }} as spellings
left join readings using (spelling_id)
