-- Which orders each spelling allows. Only one with dashes, like 17-08-03, might put a short year first.
with readings as (
    select
        *,
        try_cast(parts.one as integer) as one,
        try_cast(parts.two as integer) as two,
        try_cast(parts.three as integer) as three,
        case
            when length(parts.one) = 4 and one is not null then 'ymd'
            when one is null then 'mdy'
            when two is null then if(stated_order = 'ymd' and length(parts.three) = 2, 'ymd', 'dmy')
        end as evident_order,
        parts.separator = '-' and length(parts.one || parts.three) = 4 as may_start_with_year,
        list_filter(
            [
                if(one <= 31 and two <= 12, 'dmy', null),
                if(one <= 12 and two <= 31, 'mdy', null),
                if(may_start_with_year and two <= 12 and three <= 31, 'ymd', null)
            ],
            lambda date_order: date_order is not null
        ) as orders
    from {{ ref('stg_date_parts') }}
),

-- A file's order is the only one that all of its numeric dates allow.
file_orders as (
    select
        file_id,
        list_filter(
            [
                if(bool_and(list_contains(orders, 'dmy')), 'dmy', null),
                if(bool_and(list_contains(orders, 'mdy')), 'mdy', null),
                if(bool_and(list_contains(orders, 'ymd')), 'ymd', null)
            ],
            lambda date_order: date_order is not null
        ) as shared_orders
    from readings
    where evident_order is null and len(orders) > 0
    group by file_id
),

ordered as (
    select
        readings.*,
        case
            when evident_order is not null or stated_order is not null then coalesce(evident_order, stated_order)
            when len(file_orders.shared_orders) = 1 then file_orders.shared_orders[1]
            when len(orders) < 2 then coalesce(orders[1], 'dmy')
            when one = two and not list_contains(orders, 'ymd') then 'dmy'
        end as date_order,
        if(date_order = 'ymd', parts.one, parts.three) as year_text,
        if(date_order = 'mdy', parts.one, parts.two) as month_text,
        case date_order when 'dmy' then one when 'mdy' then two when 'ymd' then three end as day_number
    from readings
    left join file_orders using (file_id)
),

years as (
    select
        *,
        try_cast(year_text as integer) as written_year,
        case
            when length(year_text) = 4 then written_year
            when length(year_text) = 2 then {{ with_century('written_year') }}
        end as full_year,
        -- In a date such as 19/06/05, either end could be the year. This is the one that was not taken for it.
        case
            when length(parts.one) = 2 and length(parts.three) = 2 and date_order is not null
                then if(date_order = 'ymd', three, one)
        end as other_end
    from ordered
),

-- Days that are taken for years scatter: 19-06-05 and 19-06-29 give 2005 and 1929. So the order is in doubt if a
-- column's dates can all be read from the other end, and then lie closer together by more than two years. A format
-- with a two-digit year settles it, unless it puts the dates in 1931 or before, as only the days of a month would.
doubted_columns as (
    select file_id, field
    from years
    where length(year_text) = 2
    group by file_id, field
    having
        bool_and(other_end is not null and written_year between 1 and 31 and coalesce(two, 1) <= 12)
        and max(full_year) - min(full_year)
        > max({{ with_century('other_end') }}) - min({{ with_century('other_end') }}) + 2
        and (not bool_or(has_short_year) or min(full_year) <= 1931)
),

moments as (
    select
        years.*,
        doubted_columns.file_id is not null and other_end is not null as is_year_in_doubt,
        coalesce(
            try_cast(month_text as integer),
            month(try_strptime(replace(month_text || ' ', 'sept ', 'sep '), ['%b ', '%B ']))
        ) as month_number,
        try_cast(parts.hours as integer) as written_hour,
        case
            when parts.half_day = '' then written_hour
            when written_hour <= 12 then written_hour % 12 + if(parts.half_day = 'pm', 12, 0)
        end as clock_hour,
        try_cast(
            printf('%d-%02d-%02d ', full_year, month_number, day_number)
            || if(parts.hours = '', '00:00:00', printf('%02d:%s:00', clock_hour, parts.minutes)) as timestamp
        ) + to_seconds(round(coalesce(try_cast(parts.seconds as double), 0))) as moment
    from years
    left join doubted_columns using (file_id, field)
),

-- A column of dates saved as midnights has no times; Excel gives a true midnight as a bare date.
timed as (
    select
        *,
        value_type = 'timestamp'
        and bool_or(moment <> moment::date) over (partition by file_id, field)
        and (parts.hours <> '' or file_type = 'excel') as has_time,
        is_unplaced_serial or date_order is null or is_year_in_doubt as is_ambiguous
    from moments
)

select
    spelling_id,
    file_id,
    field,
    value,
    case
        when is_unplaced_serial then 'is not a date; if it is a day number, set `format` to excel or sas'
        when is_year_in_doubt or (is_ambiguous and list_contains(orders, 'ymd'))
            then
                'does not show which is the year; set `format` for this column in survey.yml, to '
                || '"%y-%m-%d" if the year comes first, or else to "%d-%m-%y" or "%m-%d-%y"'
        when is_ambiguous
            then
                'does not show which is the day and which the month; set `format` for this column '
                || 'in survey.yml, to "%d/%m/%Y" or "%m/%d/%Y" for example'
        when month_number is null and regexp_matches(value, '\pL{3}')
            then 'is not a date; correct it or, if the row is a total or a title, list it under `skip_rows`'
        when moment is null then 'is not a date' || coalesce(' in the order ' || stated_order, '')
        when year(moment) not between 1900 and year(current_date) + 1 then 'is impossible as the date of a set'
    end as reason,
    case
        when reason is not null then null
        when not has_time then moment::date::varchar
        when regexp_matches(parts.zone, '^[+-]') then moment::varchar || rpad(replace(parts.zone, ':', ''), 5, '0')
        else moment::varchar
    end as clean_value,
    is_ambiguous
from timed
