{{ config(materialized='lean_view') }}

with spellings as (
    select
        spellings.spelling_id,
        spellings.file_id,
        spellings.field,
        spellings.value,
        fields.value_format,
        fields.is_negated,
        fields.min_value,
        fields.max_value,
        regexp_extract(
            translate(upper(spellings.tidy_value), ',−', '.-'),
            '^([NSEW])? ?([+-])? ?(\d+(?:\.\d*)?)(?:[ °º˚D:]+(-)?(\d+(?:\.\d*)?)(?:[ ''′’´M:]+(\d+(?:\.\d*)?))?)?'
            || '[ °º˚''′’´"″”]*([NSEW])?$',
            ['before', 'sign', 'degrees', 'minutes_sign', 'minutes', 'seconds', 'after']
        ) as parts
    from {{ ref('stg_spellings') }} as spellings
    inner join {{ ref('config_fields') }} as fields using (survey_id, input_table, field)
    where spellings.value_type = 'angle' and spellings.tidy_value is not null
),

angles as (
    select
        *,
        -- Degrees without their minutes are not a whole degree.
        contains(value, chr(31)) and parts.minutes = '' as is_incomplete,
        try_cast(parts.degrees as double) as written,
        value_format = 'ddmm' and parts.minutes = '' as is_run_together,
        if(is_run_together, floor(written / 100), written) as degrees,
        if(is_run_together, written % 100, coalesce(try_cast(parts.minutes as double), 0)) as minutes,
        coalesce(try_cast(parts.seconds as double), 0) as seconds,
        parts.before || parts.after as letter,
        '-' in (parts.sign, parts.minutes_sign) as has_minus,
        round(
            if(has_minus or letter in ('S', 'W') or (is_negated and letter = ''), -1, 1)
            * (degrees + minutes / 60 + seconds / 3600),
            10
        ) + 0 as number
    from spellings
)

select
    spelling_id,
    file_id,
    field,
    value,
    case
        when number is null or is_incomplete or (parts.minutes <> '' and degrees % 1 <> 0)
            then 'is not a position in degrees and minutes, such as 38°30.0''N'
        when minutes >= 60 or seconds >= 60 then 'has 60 or more minutes or seconds; check the column''s `format`'
        when not list_contains(if(field = 'latitude', ['', 'N', 'S'], ['', 'E', 'W']), letter)
            then 'is not a ' || field || '; check that the two columns are not swapped'
        when has_minus and letter in ('N', 'E') then 'has both a minus sign and ' || letter
        when number not between min_value and max_value
            then printf('is impossible: it must be from %g to %g degrees', min_value, max_value)
    end as reason,
    case when reason is null then number::varchar end as clean_value,
    false as is_ambiguous
from angles
