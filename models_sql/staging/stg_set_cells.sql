{{ config(materialized='lean_view') }}

select
    input_rows.survey_id,
    input_rows.set_id,
    cells.*,
    -- Where a set's values repeat beside each catch, they are often typed on its first row only.
    files.is_shared or files.input_table <> 'sets' as may_be_blank
from {{ ref('stg_cells') }} as cells
inner join {{ ref('stg_rows') }} as input_rows using (file_id, line)
inner join {{ ref('raw_files') }} as files using (file_id, survey_id, input_table)
inner join {{ ref('config_fields') }} as fields using (survey_id, input_table, field)
where fields.is_set_field and input_rows.set_id is not null
