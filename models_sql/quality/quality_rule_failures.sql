with tested as (
    select
        rules.*,
        sets.set_id,
        {{ set_value('rules.column_name') }} as value
    from {{ ref('core_sets') }} as sets
    inner join {{ ref('config_rules') }} as rules using (survey_id)
)

select
    survey_id,
    index_id,
    set_id,
    rule,
    value,
    is_after_targeting
from tested
where case
    when value is null then true
    when not {{ is_within_bounds('try_cast(value as double)') }} then true
    when allowed is null and refused is null then false
    else
        coalesce(not list_contains(allowed, {{ match_key('value') }}), false)
        or coalesce(list_contains(refused, {{ match_key('value') }}), false)
end
