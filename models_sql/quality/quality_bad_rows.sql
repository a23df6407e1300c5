with input_rows as (
    select
        input_rows.*,
        files.is_shared,
        surveys.has_count or surveys.has_weight as has_amount,
        sets.set_id is not null as has_set
    from {{ ref('stg_rows') }} as input_rows
    inner join {{ ref('raw_files') }} as files using (file_id, survey_id, input_table)
    inner join {{ ref('config_surveys') }} as surveys using (survey_id)
    left join {{ ref('stg_sets') }} as sets using (survey_id, set_id)
),

unreadable as (
    select file_id, line, field, reason, is_ambiguous as always_stops
    from {{ ref('stg_cells') }}
    where reason is not null
),

incomplete as (
    select
        file_id,
        line,
        case
            when is_malformed then '(malformed)'
            when not has_set then 'set_id'
            when species is not null or input_table = 'sets' then null
            -- Beside a set's own values, a blank species says that the set caught nothing.
            when count > 0 or weight_kg > 0 or length_cm > 0 or not (is_shared or has_amount) then 'species'
        end as field,
        case
            when is_malformed then 'has more or fewer cells than the header; look for a stray or lost separator'
            when set_id is null then 'is blank; every row must name its set'
            when not has_set then 'names no set; add the set, or correct the key'
            else 'is blank; name the species'
        end as reason
    from input_rows
    where field is not null
),

-- What is wrong with a set is reported on each cell that holds the field at fault.
set_faults as (
    select survey_id, set_id, field, 'differs between the rows of set ' || set_id || '; make them agree' as reason
    from {{ ref('stg_set_fields') }}
    where is_conflicting
    union all
    select survey_id, set_id, unnest(['year', 'date', 'start']), 'leaves the set without a year'
    from {{ ref('stg_sets') }}
    where year is null
    union all
    -- A winter survey's year can differ from its dates' by one.
    select survey_id, set_id, 'year', 'disagrees with the date, ' || set_date
    from {{ ref('stg_sets') }}
    where abs(year - year(set_date)) > 1
    union all
    select survey_id, set_id, 'end', 'is before the start'
    from {{ ref('stg_sets') }}
    where soak_minutes < 0
),

inconsistent as (
    select cells.file_id, cells.line, cells.field, min(set_faults.reason) as reason
    from set_faults
    inner join {{ ref('stg_set_cells') }} as cells using (survey_id, set_id, field)
    where cells.reason is null
    group by all
),

copied as (
    select
        repeats.file_id,
        repeats.line,
        'set_id' as field,
        'begins a file whose rows are all in ' || files.file || ' too, and would count twice; remove one' as reason,
        true as always_stops
    from {{ ref('quality_repeated_catches') }} as repeats
    inner join {{ ref('raw_files') }} as files on repeats.other_file_id = files.file_id
    where repeats.is_copy
),

faults as (
    select * from unreadable
    union all by name
    select * from incomplete
    union all by name
    select * from inconsistent
    union all by name
    select * from copied
)

select distinct
    files.survey_id,
    files.file,
    faults.line,
    coalesce(files.headers[faults.field], '(whole row)') as column_name,
    replace(cells.value, chr(31), ' + ') as value,
    faults.reason,
    input_rows.set_id,
    surveys.on_bad_rows = 'stop' or faults.always_stops is true as stops_build
from faults
inner join {{ ref('raw_cells') }} as cells using (file_id, line, field)
inner join {{ ref('stg_rows') }} as input_rows using (file_id, line)
inner join {{ ref('raw_files') }} as files using (file_id, survey_id)
inner join {{ ref('config_surveys') }} as surveys using (survey_id)
