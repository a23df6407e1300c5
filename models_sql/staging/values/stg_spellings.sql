-- Each distinct spelling is read once, however many cells hold it.
with spellings as (
    select
        file_id,
        field,
        value,
        count(*) as n_cells
    from {{ ref('raw_cells') }}
    group by all
),

-- A field mapped to a list of headers arrives with its parts joined by character 31.
parts as (
    select
        spellings.*,
        files.survey_id,
        files.input_table,
        fields.value_type,
        list_filter(
            list_transform(string_split(spellings.value, chr(31)), lambda part: {{ tidy('part') }}),
            lambda part: not list_contains(fields.missing_codes, {{ match_key('part') }})
        ) as given,
        len(given) = len(string_split(spellings.value, chr(31))) as is_complete
    from spellings
    inner join {{ ref('raw_files') }} as files using (file_id)
    inner join {{ ref('config_fields') }} as fields using (survey_id, input_table, field)
)

select
    * exclude (given, is_complete),
    case
        when value_type in ('date', 'timestamp')
            then nullif(array_to_string(list_transform(given, lambda part: {{ without_point_zero('part') }}), ' '), '')
        when not is_complete then null
        when value_type in ('number', 'whole_number') then given[1]
        when len(given) = 1 then {{ without_point_zero('given[1]') }}
        else array_to_string(
            list_transform(given, lambda part: replace({{ without_point_zero('part') }}, '|', '\|')), '|'
        )
    end as tidy_value
from parts
