-- depends_on: {{ ref('quality_input_check') }}

select
    domain.survey_id,
    row_number() over (partition by domain.survey_id order by domain.row_id)::integer as cell,
    domain.* exclude (survey_id, row_id),
    surveys.origin,
    files.path,
    raw_rows.line
from {{ ref('stg_domain') }} as domain
inner join {{ ref('config_surveys') }} as surveys using (survey_id)
inner join {{ ref('raw_rows') }} as raw_rows using (row_id)
inner join {{ ref('raw_files') }} as files using (file_id)
