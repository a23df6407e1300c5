-- A field that is not combined has one part, the whole set.
with parts as (
    select
        survey_id,
        set_id,
        field,
        combine,
        value_type,
        case when combine is not null then part_id end as part,
        count(clean_value) > 0 and (
            min(clean_value) <> max(clean_value)
            or bool_or(clean_value is null and reason is null and not may_be_blank)
        ) as is_conflicting,
        if(is_conflicting, null, min(clean_value)) as clean_value
    from {{ ref('stg_set_cells') }}
    group by all
),

numbered as (
    select *, case when combine is not null then try_cast(clean_value as decimal(38, 10)) end as number
    from parts
    where combine is null or part is not null or clean_value is not null or is_conflicting
)

select
    survey_id,
    set_id,
    field,
    bool_or(is_conflicting) as is_conflicting,
    case
        when combine = 'sum' then if(count(number) = count(*), sum(number)::double::varchar, null)
        when combine = 'mean' then round(avg(number), 10)::varchar
        when combine = 'max' then arg_max(clean_value, (if(value_type like '%number', number, 0), clean_value))
        when combine = 'min' then arg_min(clean_value, (if(value_type like '%number', number, 0), clean_value))
        else min(clean_value)
    end as clean_value
from numbered
group by survey_id, set_id, field, combine
