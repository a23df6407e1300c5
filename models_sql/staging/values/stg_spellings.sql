-- Each distinct spelling is read once, however many cells hold it.
with spellings as (
    select
        spellings.* exclude (header),
        files.survey_id,
        files.input_table,
        fields.value_type,
        fields.value_format,
        fields.missing_codes,
        fields.zero_codes,
        -- Most keys need no tidying, and there is one for every set.
        fields.value_type = 'key' and regexp_full_match(spellings.value, '[A-Za-z1-9][\w:-]*') as is_plain
    from {{ ref('raw_spellings') }} as spellings
    inner join {{ ref('raw_files') }} as files using (file_id)
    inner join {{ ref('config_fields') }} as fields using (survey_id, input_table, field)
),

-- A field mapped to a list of headers arrives with its parts joined by character 31.
parts as (
    select
        *,
        list_filter(
            list_transform(string_split(value, chr(31)), lambda part: {{ tidy('part') }}),
            lambda part: not list_contains(missing_codes, {{ match_key('part') }})
        ) as given,
        len(given) = len(string_split(value, chr(31))) as is_complete,
        field in ('latitude', 'longitude')
        and (
            value_format in ('ddmm', 'degrees_minutes')
            or regexp_matches(given[1], '(?i)[°º˚:]|\d \d|^[nsew].*\d|\d.*[nsew]$')
        ) as is_angle
    from spellings
    where not is_plain
)

select
    spelling_id, file_id, field, value, n_cells, survey_id, input_table,
    if(is_angle, 'angle', value_type) as value_type,
    case
        when len(zero_codes) > 0 and list_contains(zero_codes, {{ match_key('value') }}) then '0'
        when is_angle or value_type in ('date', 'timestamp')
            then nullif(array_to_string(list_transform(given, lambda part: {{ without_point_zero('part') }}), ' '), '')
        when not is_complete then null
        when value_type in ('number', 'whole_number') then given[1]
        when len(given) = 1 then {{ without_point_zero('given[1]') }}
        else array_to_string(
            list_transform(given, lambda part: replace({{ without_point_zero('part') }}, '|', '\|')), '|'
        )
    end as tidy_value,
    is_plain
from parts
union all
select
    spelling_id, file_id, field, value, n_cells, survey_id, input_table, value_type,
    if(list_contains(missing_codes, lower(value)), null, value),
    is_plain
from spellings
where is_plain
