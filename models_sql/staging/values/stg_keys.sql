{{ config(materialized='lean_view') }}

with spellings as (
    select
        *,
        case
            when is_plain then lower(tidy_value)
            else array_to_string(
                list_transform(string_split(tidy_value, '|'), lambda part: {{ match_key('part') }}), '|'
            )
        end as loose_key
    from {{ ref('stg_spellings') }}
    where value_type = 'key' and tidy_value is not null
),

-- 007 and 7 may be two sets. Only when there is just one can a catch name it by either spelling.
sole_matches as (
    select
        survey_id,
        loose_key,
        min(tidy_value) as set_id
    from spellings
    where input_table = 'sets'
    group by all
    having set_id = max(tidy_value)
)

select
    spellings.spelling_id,
    spellings.file_id,
    spellings.field,
    spellings.value,
    case
        when regexp_full_match(spellings.tidy_value, '\d[.,]\d+[eE]\+\d+')
            then 'is a key that a spreadsheet has shortened; export the column as text'
    end as reason,
    coalesce(sole_matches.set_id, spellings.tidy_value) as clean_value,
    false as is_ambiguous
from spellings
left join sole_matches using (survey_id, loose_key)
