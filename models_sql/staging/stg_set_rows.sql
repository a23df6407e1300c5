select
    survey_id,
    set_id,
    min(row_id) filter (where input_table = 'sets') as first_row_id,
    count(*) as n_rows
from {{ ref('stg_read_rows') }}
where has_set_fields and set_id is not null
group by all
having first_row_id is not null
