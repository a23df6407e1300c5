-- From the largest catch of an index back to the lines of the input.
with largest as (
    select
        survey_id,
        set_id
    from analysis.sets
    where index_id = 'sefsc_bll'
    order by catch desc
    limit 1
)

select
    files.file,
    cells.line,
    cells.field,
    cells.value
from largest
inner join staging.stg_rows using (survey_id, set_id)
inner join raw.cells as cells using (row_id, file_id)
inner join raw.files as files using (file_id)
order by files.file, cells.line, cells.field
