with skipped as (
    select file_id, line, 'a title, a note or a repeated header: ' || value as reason
    from {{ ref('raw_cells') }}
    where field = '(skipped)'
),

repeated_sets as (
    select input_rows.file_id, input_rows.line, 'set ' || input_rows.set_id || ' again; it counts once' as reason
    from {{ ref('stg_rows') }} as input_rows
    inner join {{ ref('raw_files') }} as files using (file_id, survey_id, input_table)
    where files.input_table = 'sets' and not files.is_shared
    qualify
        row_number() over (partition by files.survey_id, input_rows.set_id order by files.file_id, input_rows.line) > 1
),

without_species as (
    select input_rows.file_id, input_rows.line, 'no species, so no animal' as reason
    from {{ ref('stg_rows') }} as input_rows
    inner join {{ ref('raw_files') }} as files using (file_id, survey_id, input_table)
    where files.input_table <> 'sets' and not files.is_shared and input_rows.species is null
)

select
    files.survey_id,
    files.file,
    all_rows.line,
    all_rows.reason
from (
    from skipped
    union all
    from repeated_sets
    union all
    from without_species
) as all_rows
inner join {{ ref('raw_files') }} as files using (file_id)
