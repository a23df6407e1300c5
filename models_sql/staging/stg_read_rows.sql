with tables_with_set_fields as (
    select distinct survey_id, input_table from {{ ref('config_fields') }}
    where is_set_field
),

surveys as (
    select survey_id, has_animal_rows from {{ ref('config_surveys') }}
)

select
    files.survey_id,
    files.input_table,
    input_rows.file_id,
    input_rows.line,
    keys.clean_value as set_id,
    {{ field_value('species') }} as species,
    case
        when list_contains(fields, 'count') then {{ field_value('count') }}::double
        -- With neither a count nor a weight, a row is one animal.
        when files.input_table = 'lengths' or (files.input_table = 'catches' and surveys.has_animal_rows) then 1
    end as count,
    {{ field_value('weight') }}::double as weight_kg,
    {{ field_value('condition') }} = 'dressed' as is_dressed,
    {{ field_value('length') }}::double as length_cm,
    {{ field_value('sex') }} as sex,
    {{ field_value('is_estimated') }} = 'true' as is_estimated,
    list_contains(fields, '(malformed)') or list_contains(fields, '(unjoined)') as is_malformed,
    input_rows.row_id,
    input_rows.is_repeat is true as is_repeat,
    files.input_table = 'sets' or tables_with_set_fields.survey_id is not null as has_set_fields,
    case when files.input_table <> 'sets' then map(attribute_names, attribute_values) end as attributes
from {{ ref('stg_row_values') }} as input_rows
inner join {{ ref('raw_files') }} as files using (file_id)
inner join surveys using (survey_id)
left join tables_with_set_fields using (survey_id, input_table)
left join {{ ref('stg_readings') }} as keys on input_rows.key_cell = keys.spelling_id
