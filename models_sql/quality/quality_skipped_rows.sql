{{ config(materialized='lean_view') }}

with files as (
    select * from {{ ref('raw_files') }}
),

input_rows as (
    select input_rows.*, files.file, files.is_shared
    from {{ ref('stg_rows') }} as input_rows
    inner join files using (file_id, survey_id, input_table)
),

-- Where tables are stacked in a file, one table's rows are passed over by the others.
passed_over as (
    select files.survey_id, files.file, passed.line, min(spellings.header || ': ' || spellings.value) as reason
    from {{ ref('raw_rows') }} as passed
    inner join {{ ref('raw_spellings') }} as spellings on passed.cells[1] = spellings.spelling_id
    inner join files on passed.file_id = files.file_id
    where passed.is_skipped
    group by all
),

headers as (
    select survey_id, file, header_line as line from files
)

select * from passed_over
anti join input_rows using (survey_id, file, line)
anti join headers using (survey_id, file, line)
where not starts_with(reason, 'skip_rows')
union all
-- These are listed even if another table reads the row.
select * from passed_over
where starts_with(reason, 'skip_rows')
union all
select survey_id, file, line, 'set ' || set_id || ' again; it counts once'
from input_rows
inner join {{ ref('config_surveys') }} as surveys using (survey_id)
where input_table = 'sets' and not is_shared and (is_repeat or not surveys.has_parts)
qualify is_repeat or row_number() over (partition by survey_id, set_id order by row_id) > 1
union all
select survey_id, file, line, if(species is null, 'no species', 'a count of zero') || ', so no animal'
from input_rows
where
    input_table in ('catches', 'lengths') and not is_shared and not is_malformed
    and (species is null or (input_table = 'lengths' and count = 0))
union all
select survey_id, file, null, 'a member of an archive that has the headers of no table'
from files
where input_table is null and sha256 is not null
