{{ config(materialized='lean_view') }}

with keys as (
    select * from {{ ref('stg_spellings') }}
    where value_type = 'key' and tidy_value is not null
),

keys_with_dates as (
    select
        keys.spelling_id,
        fields.key_date_part,
        dates.clean_value as clean_date,
        list_transform(
            string_split(keys.value, chr(31)), lambda part: replace({{ without_point_zero(tidy('part')) }}, '|', '\|')
        ) as parts
    from keys
    inner join {{ ref('config_fields') }} as fields using (survey_id, input_table, field)
    inner join {{ ref('stg_dates') }} as dates using (spelling_id)
    where dates.clean_value is not null
),

-- The date is respelt in one way, so that A|15/06/2019 becomes A|2019-06-15.
dated_keys as (
    select
        spelling_id,
        array_to_string(
            list_concat(
                list_slice(parts, 1, key_date_part - 1), [clean_date], list_slice(parts, key_date_part + 1, len(parts))
            ),
            '|'
        ) as dated_key
    from keys_with_dates
),

-- A key with a date is listed both ways, since one file may show the order of its dates where another does not.
candidates as (
    select keys.*, tidy_value as exact_key, false as is_by_date from keys
    union all
    select keys.*, dated_keys.dated_key, true from keys
    inner join dated_keys using (spelling_id)
),

loosened as (
    select
        *,
        case
            when is_plain then lower(exact_key)
            else array_to_string(
                list_transform(string_split(exact_key, '|'), lambda part: {{ match_key('part') }}), '|'
            )
        end as loose_key
    from candidates
),

-- 007 and 7 may be two sets. Only when there is just one can a catch name it by either spelling.
sole_matches as (
    select
        survey_id,
        is_by_date,
        loose_key,
        min(tidy_value) as set_id
    from loosened
    where input_table = 'sets'
    group by all
    having min(exact_key) = max(exact_key)
),

matched as (
    select
        loosened.spelling_id,
        min(sole_matches.set_id) filter (where loosened.is_by_date) as set_id_by_date,
        min(sole_matches.set_id) filter (where not loosened.is_by_date) as set_id_as_written
    from loosened
    inner join sole_matches using (survey_id, is_by_date, loose_key)
    group by loosened.spelling_id
)

select
    keys.spelling_id,
    keys.file_id,
    keys.field,
    keys.value,
    case
        when regexp_full_match(keys.tidy_value, '\d[.,]\d+[eE]\+\d+')
            then 'is a key that a spreadsheet has shortened; export the column as text'
    end as reason,
    coalesce(matched.set_id_by_date, matched.set_id_as_written, keys.tidy_value) as clean_value,
    false as is_ambiguous
from keys
left join matched using (spelling_id)
