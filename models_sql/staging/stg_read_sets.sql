with sets as (
    select * from {{ ref('stg_set_rows') }}
),

reconciled as (
    select
        survey_id,
        set_id,
        list(field order by field) as fields,
        list(clean_value order by field) as field_values,
        map_from_entries(list_sort(coalesce(
            list((field[12:], clean_value)) filter (where starts_with(field, 'attributes.')), []
        ))) as attributes
    from {{ ref('stg_set_fields') }}
    group by all
),

valued as (
    select sets.*, fields, field_values, map(attribute_names, attribute_values) as attributes
    from {{ ref('stg_row_values') }} as input_rows
    inner join sets on input_rows.row_id = sets.first_row_id
    where sets.n_rows = 1
    union all
    select sets.*, fields, field_values, coalesce(attributes, map { })
    from sets
    left join reconciled using (survey_id, set_id)
    where sets.n_rows > 1
),

surveys as (
    select survey_id, has_one_date from {{ ref('config_surveys') }}
),

timed as (
    select
        valued.*,
        {{ field_value('start') }} as start_text,
        {{ field_value('end') }} as end_text,
        {{ in_utc('start_text') }} as start_utc_at,
        round(epoch({{ in_utc('end_text') }} - start_utc_at) / 60, 10) as minutes_to_end,
        coalesce({{ field_value('date') }}::date, start_text[:10]::date) as set_date,
        surveys.has_one_date and minutes_to_end < 0 and {{ field_value('soak') }} is null as is_past_midnight
    from valued
    inner join surveys using (survey_id)
)

select
    survey_id,
    set_id,
    coalesce({{ field_value('year') }}::double, year(set_date))::integer as year,
    set_date,
    if(start_utc_at is null, null, start_text[:19]::timestamp) as start_at,
    start_utc_at,
    {{ field_value('latitude') }}::double as latitude,
    {{ within_180(field_value('longitude') ~ '::double') }} as longitude,
    {{ field_value('depth') }}::double as depth_m,
    coalesce({{ field_value('soak') }}::double, minutes_to_end + if(is_past_midnight, 24 * 60, 0)) as soak_minutes,
    {{ field_value('hooks') }}::double as hooks,
    attributes,
    {{ field_value('x_km') }}::double as x_km,
    {{ field_value('y_km') }}::double as y_km,
    is_past_midnight,
    first_row_id as row_id
from timed
