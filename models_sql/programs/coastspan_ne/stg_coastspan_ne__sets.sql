select
    survey_id,
    set_id,
    case
        when regexp_full_match(attributes['area_name'], 'db|delaware( bay)?', 'i') then 'Delaware Bay'
        when regexp_full_match(attributes['area_name'], 'cb|chesapeake( bay)?', 'i') then 'Chesapeake Bay'
        when regexp_full_match(attributes['area_name'], 'es|.*eastern shore.*', 'i') then 'Eastern Shore'
        else attributes['area_name']
    end as area
from {{ ref('stg_sets') }}
where survey_id = 'coastspan_ne'
