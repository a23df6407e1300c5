{{ config(materialized='lean_view') }}

with repeated as (
    select * from {{ ref('stg_set_rows') }}
    where n_rows > 1
),

input_rows as (
    select input_rows.* from {{ ref('stg_read_rows') }} as input_rows
    semi join repeated using (survey_id, set_id)
    where input_rows.has_set_fields
),

coded as (
    select * from {{ ref('raw_rows') }}
    semi join input_rows using (row_id)
),

cells as (
    select
        cells.*,
        readings.* exclude (spelling_id, field),
        any_value(readings.clean_value) filter (where cells.field = 'part_id') over (partition by cells.row_id)
            as part_id
    from ({{ cells_of('coded') }}) as cells
    inner join {{ ref('stg_readings') }} as readings using (spelling_id, field)
)

select
    input_rows.survey_id,
    input_rows.set_id,
    cells.file_id,
    cells.line,
    cells.field,
    cells.value,
    cells.clean_value,
    cells.reason,
    cells.is_ambiguous,
    -- Where a set's values repeat beside each catch, they are often typed on its first row only.
    files.is_shared or files.input_table <> 'sets' as may_be_blank,
    cells.part_id,
    case when surveys.has_parts then fields.combine end as combine,
    fields.value_type
from cells
inner join input_rows using (row_id, file_id)
inner join {{ ref('raw_files') }} as files using (file_id, survey_id, input_table)
inner join {{ ref('config_surveys') }} as surveys using (survey_id)
inner join {{ ref('config_fields') }} as fields using (survey_id, input_table, field)
where fields.is_set_field
