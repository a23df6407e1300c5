{{ config(materialized='lean_view') }}

with dates as (
    select survey_id, input_table, spelling_id, file_id, field, value, value_type, tidy_value
    from {{ ref('stg_spellings') }}
    where value_type in ('date', 'timestamp')
    union all
    -- A date in a set's key is read too. It keeps any time of day, which may tell two sets apart.
    select
        keys.survey_id, keys.input_table, keys.spelling_id, keys.file_id, keys.field, keys.value, 'timestamp',
        {{ without_point_zero(tidy('string_split(keys.value, chr(31))[fields.key_date_part]')) }}
    from {{ ref('stg_spellings') }} as keys
    inner join {{ ref('config_fields') }} as fields using (survey_id, input_table, field)
    where fields.key_date_part is not null and keys.tidy_value is not null
),

spellings as (
    select
        spellings.spelling_id,
        spellings.file_id,
        spellings.field,
        spellings.value,
        spellings.value_type,
        fields.value_format,
        fields.has_short_year,
        files.file_type,
        files.day_zero as own_day_zero,
        regexp_replace(lower(spellings.tidy_value), '^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ', '') as written,
        if(regexp_full_match(written, '\d{1,5}([.,]\d+)?'), replace(written, ',', '.')::double, null) as serial
    from dates as spellings
    inner join {{ ref('raw_files') }} as files using (file_id, survey_id, input_table)
    inner join {{ ref('config_fields') }} as fields using (survey_id, input_table, field)
    where spellings.tidy_value is not null
),

-- Day numbers and run-together dates are respelled with separators, so that one pattern reads them all.
separated as (
    select
        *,
        case
            when value_format = 'sas' or (value_format is distinct from 'excel' and file_type = 'sas')
                then timestamp '1960-01-01'
            when file_type = 'excel' and year(own_day_zero) = 1904 and (value_format = 'excel' or serial >= 24107)
                then own_day_zero::timestamp
            -- Below 1970 by Excel's count, a day number is as likely to be SAS's.
            when value_format = 'excel' or serial >= 25569 then timestamp '1899-12-30'
        end as day_zero,
        case
            when serial is not null then (day_zero + to_seconds(round(serial * 86400)))::varchar
            when regexp_matches(written, '^(19|20)\d\d(0\d|1[0-2])\d\d(\D|$)')
                then regexp_replace(written, '^(\d{4})(\d\d)(\d\d)', '\1-\2-\3')
            when value_format is not null and regexp_matches(written, '^\d{6}(\d\d)?(\D|$)')
                then regexp_replace(written, '^(\d\d)(\d\d)', '\1/\2/')
            else regexp_replace(written, '^(\d{1,2})([a-z]{3,9})(\d)', '\1 \2 \3')
        end as spelled
    from spellings
),

matched as (
    select
        *,
        regexp_extract(
            -- A date saved at midnight and joined to a separate time has two times.
            regexp_replace(spelled, ' 00:00:00 (\d)', ' \1'),
            '^(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-/., ]+)(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d{1,4})'
            || '(?:[ t:,]+(\d{1,2}):?(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?)?$',
            ['one', 'separator', 'two', 'three', 'hours', 'minutes', 'seconds', 'half_day', 'zone']
        ) as parts
    from separated
)

select
    spelling_id,
    file_id,
    field,
    value,
    value_type,
    file_type,
    if(value_format in ('dmy', 'mdy', 'ymd'), value_format, null) as stated_order,
    serial is not null and day_zero is null as is_unplaced_serial,
    parts,
    has_short_year
from matched
