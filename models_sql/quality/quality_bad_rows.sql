with input_rows as (
    select * from {{ ref('stg_rows') }}
),

unreadable_spellings as (
    select spelling_id, reason, is_ambiguous from {{ ref('stg_readings') }}
    where reason is not null
),

suspects as (
    select * from {{ ref('raw_rows') }}
    where exists (from unreadable_spellings)
),

unreadable as (
    select cells.row_id, cells.field, unreadable_spellings.reason, unreadable_spellings.is_ambiguous as always_stops
    from ({{ cells_of('suspects') }}) as cells
    inner join unreadable_spellings using (spelling_id)
),

incomplete as (
    select
        input_rows.row_id,
        case
            when is_malformed then ['(malformed)', '(unjoined)']
            when input_table = 'domain' then if(domain.area is null, ['area'], null)
            when input_table not in ('sets', 'catches', 'lengths') then null
            when sets.set_id is null then ['set_id']
            when input_table = 'lengths' and species is not null and count is null then ['count']
            when species is not null or input_table = 'sets' then null
            -- Beside a set's own values, a blank species says that the set caught nothing.
            when weight_kg > 0 or length_cm > 0 then ['species']
            when if(input_table = 'lengths' or surveys.has_animal_rows, not files.is_shared, count > 0) then ['species']
        end as at_fault,
        case
            when at_fault[1] = 'set_id' and regexp_matches(input_rows.set_id, '\d[-/.]\w+[-/.]\d')
                then
                    'names no set; add the set, or correct the key. If the files spell its date differently, map '
                    || 'that header as `date` too, and give set_id the `format` of each table''s dates'
            when at_fault[1] = 'set_id' and input_rows.set_id is not null
                then 'names no set; add the set, or correct the key'
            when at_fault[1] = 'set_id'
                then 'is blank; name the set or, if the row is a total, list it under `skip_rows`'
            else 'is blank; give the ' || at_fault[1]
        end as reason
    from input_rows
    inner join {{ ref('raw_files') }} as files using (file_id, survey_id, input_table)
    inner join {{ ref('config_surveys') }} as surveys using (survey_id)
    left join {{ ref('stg_set_rows') }} as sets using (survey_id, set_id)
    left join {{ ref('stg_domain') }} as domain using (survey_id, row_id)
    where at_fault is not null
),

-- What is wrong with a set is reported on each cell that holds the field at fault.
set_faults as (
    select
        survey_id, set_id, field,
        'differs between the rows of set ' || set_id || '; make them agree or, if the rows are parts of the set, '
        || 'see `part_id` and `combine`' as reason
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

readable_faults as (
    select row_id, unnest(at_fault) as field, reason from incomplete
    union all
    select input_rows.row_id, set_faults.field, min(set_faults.reason)
    from set_faults
    inner join input_rows using (survey_id, set_id)
    where input_rows.has_set_fields
    group by all
),

faults as (
    select * from unreadable
    union all by name
    select * from readable_faults
    anti join unreadable using (row_id, field)
    union all by name
    select
        input_rows.row_id,
        'set_id' as field,
        'begins a file whose rows are all in ' || files.file || ' too, and would count twice; remove one' as reason,
        true as always_stops
    from {{ ref('quality_repeated_catches') }} as repeats
    inner join input_rows using (file_id, line)
    inner join {{ ref('raw_files') }} as files on repeats.other_file_id = files.file_id
    where repeats.is_copy
),

faulty_rows as (
    select * from {{ ref('raw_rows') }}
    semi join faults using (row_id)
),

placed as (
    select
        cells.row_id, cells.source_file_id, cells.source_line, cells.header, cells.value,
        case faults.field
            when '(malformed)' then 'has more or fewer cells than the header; look for a stray or lost separator'
            when '(unjoined)' then 'is in no row of the joined files; add it there, or spell the key as they do'
            else faults.reason
        end as reason,
        faults.always_stops
    from faults
    inner join ({{ cells_of('faulty_rows') }}) as cells using (row_id, field)
    union all
    select input_rows.row_id, input_rows.file_id, input_rows.line, fault.formula, fault.value, fault.reason, false
    from (select row_id, unnest(faults) as fault from {{ ref('stg_formula_values') }}) as failed
    inner join input_rows using (row_id)
)

select distinct
    files.survey_id,
    files.file,
    placed.source_line as line,
    placed.header as column_name,
    replace(placed.value, chr(31), ' + ') as value,
    placed.reason,
    input_rows.set_id,
    surveys.on_bad_rows = 'stop' or placed.always_stops is true
    or files.input_table not in ('sets', 'catches', 'lengths') as stops_build
from placed
inner join input_rows using (row_id)
inner join {{ ref('raw_files') }} as files on placed.source_file_id = files.file_id
inner join {{ ref('config_surveys') }} as surveys on files.survey_id = surveys.survey_id
