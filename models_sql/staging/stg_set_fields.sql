select
    survey_id,
    set_id,
    field,
    count(clean_value) > 0 and (
        min(clean_value) <> max(clean_value)
        or bool_or(clean_value is null and reason is null and not may_be_blank)
    ) as is_conflicting,
    if(is_conflicting, null, min(clean_value)) as clean_value
from {{ ref('stg_set_cells') }}
group by survey_id, set_id, field
