with pivoted as (
    select
        file_id,
        line,
        any_value(clean_value) filter (where field = 'set_id') as set_id,
        any_value(clean_value) filter (where field = 'species') as species,
        any_value(if(field = 'count', clean_value, null)::double) as count,
        any_value(if(field = 'weight', clean_value, null)::double) as weight_kg,
        bool_or(clean_value = 'dressed') filter (where field = 'condition') as is_dressed,
        any_value(if(field = 'length', clean_value, null)::double) as length_cm,
        any_value(clean_value) filter (where field = 'sex') as sex,
        bool_or(clean_value = 'true') filter (where field = 'is_estimated') as is_estimated,
        bool_or(field = '(malformed)') as is_malformed
    from {{ ref('stg_cells') }}
    where
        field in (
            'set_id', 'species', 'count', 'weight', 'condition', 'length', 'sex', 'is_estimated', '(malformed)'
        )
    group by all
)

select
    files.survey_id,
    files.input_table,
    pivoted.*
from pivoted
inner join {{ ref('raw_files') }} as files using (file_id)
