with spellings as (
    select
        *,
        list_transform(string_split(tidy_value, '|'), lambda part: {{ match_key('part') }}) as loose_key
    from {{ ref('stg_spellings') }}
    where value_type = 'key' and tidy_value is not null
),

set_ids as (
    select distinct
        survey_id,
        loose_key,
        tidy_value as set_id
    from spellings
    where input_table = 'sets'
),

-- 007 and 7 may be two sets. Only when there is just one can a catch name it by either spelling.
sole_matches as (
    select
        survey_id,
        loose_key,
        min(set_id) as set_id
    from set_ids
    group by all
    having count(*) = 1
)

select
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
