with set_ids as (
    select distinct
        survey_id,
        set_id
    from {{ ref('stg_rows') }}
    where input_table = 'sets' and set_id is not null
),

pivoted as (
    select
        survey_id,
        set_id,
        any_value(if(field = 'year', clean_value, null)::double)::integer as stated_year,
        any_value(if(field = 'date', clean_value, null)::date) as stated_date,
        any_value(if(field = 'latitude', clean_value, null)::double) as latitude,
        any_value(if(field = 'longitude', clean_value, null)::double) as longitude,
        any_value(if(field = 'depth', clean_value, null)::double) as depth_m,
        any_value(if(field = 'soak', clean_value, null)::double) as stated_soak,
        any_value(if(field = 'hooks', clean_value, null)::double) as hooks,
        any_value(clean_value) filter (where field = 'start') as start_text,
        any_value(clean_value) filter (where field = 'end') as end_text,
        list((field[12:], clean_value)) filter (where starts_with(field, 'attributes.')) as entries
    from {{ ref('stg_set_fields') }}
    group by all
),

timed as (
    select
        *,
        {{ in_utc('start_text') }} as start_utc_at,
        {{ in_utc('end_text') }} as end_utc_at,
        coalesce(stated_date, start_text[:10]::date) as set_date
    from set_ids
    left join pivoted using (survey_id, set_id)
)

select
    survey_id,
    set_id,
    coalesce(stated_year, year(set_date))::integer as year,
    set_date,
    if(start_utc_at is null, null, start_text[:19]::timestamp) as start_at,
    start_utc_at,
    latitude,
    if(longitude > 180, round(longitude - 360, 10), longitude) as longitude,
    depth_m,
    coalesce(stated_soak, round(epoch(end_utc_at - start_utc_at) / 60, 10)) as soak_minutes,
    hooks,
    map_from_entries(coalesce(list_sort(entries), [])) as attributes
from timed
