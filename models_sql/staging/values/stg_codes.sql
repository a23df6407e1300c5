{{ config(materialized='lean_view') }}

with spellings as (
    select
        spellings.*,
        fields.codes,
        fields.meanings[list_position(fields.codes, {{ match_key('spellings.tidy_value') }})] as meaning,
        coalesce(meaning, spellings.tidy_value) as code,
        {{ match_key('code') }} as code_key
    from {{ ref('stg_spellings') }} as spellings
    inner join {{ ref('config_fields') }} as fields using (survey_id, input_table, field, value_type)
    where fields.value_type in ('text', 'choice') and spellings.tidy_value is not null
),

-- All spellings of one code become its commonest one.
usual_spellings as (
    select
        survey_id,
        field,
        code_key,
        code as usual_code
    from spellings
    group by survey_id, field, code_key, code
    qualify row_number() over (partition by survey_id, field, code_key order by sum(n_cells) desc, code asc) = 1
)

select
    spellings.spelling_id,
    spellings.file_id,
    spellings.field,
    spellings.value,
    case
        when spellings.value_type = 'choice' and spellings.meaning is null
            then 'is not one of ' || array_to_string(list_reverse(spellings.codes), ', ') || '; map it under `codes`'
    end as reason,
    case when reason is null then usual_spellings.usual_code end as clean_value,
    false as is_ambiguous
from spellings
inner join usual_spellings using (survey_id, field, code_key)
