{{ config(materialized='lean_view') }}

with files as (
    select * from {{ ref('raw_files') }}
    where not is_joined
),

surveys as (
    select * from {{ ref('config_surveys') }}
),

input_rows as (
    select input_rows.*, files.file, files.is_shared, surveys.has_animal_rows, surveys.has_parts
    from {{ ref('stg_read_rows') }} as input_rows
    inner join files using (file_id, survey_id, input_table)
    inner join surveys using (survey_id)
    where not input_rows.is_malformed
),

sets_on_several_rows as (
    select * from {{ ref('stg_set_rows') }}
    where n_rows > 1
),

copies as (
    select * from input_rows
    where is_repeat
),

-- Of the sets that are on several rows, with no part_id to say how their effort adds up.
repeated as (
    select input_rows.* from input_rows
    semi join sets_on_several_rows using (survey_id, set_id)
    anti join copies using (survey_id, file, line)
    where not input_rows.has_parts
),

files_with_lengths as (
    select * from files
    where input_table = 'lengths' and is_shared
),

counted_once as (
    select survey_id, file, set_id from repeated
    where input_table = 'sets' and not is_shared
    group by survey_id, file, set_id
    having count(*) > 1
    union
    select survey_id, file, set_id from repeated
    anti join files_with_lengths using (survey_id, file)
    where input_table = 'catches' and (is_shared or has_set_fields) and not has_animal_rows and species is not null
    group by survey_id, file, set_id, species
    having count(*) > 1
),

identical as (
    select
        survey_id,
        file,
        count(*) filter (where is_repeat) as n_repeats,
        min(line) filter (where is_repeat) as first_line
    from input_rows
    anti join files_with_lengths using (survey_id, file)
    where input_table = 'sets' and is_shared and not has_animal_rows
    group by all
    having n_repeats > 0
),

spare_columns as (
    select
        animals.survey_id, animals.set_id, animals.species, spellings.header,
        count(*) as n_rows,
        sum(try_cast(spellings.value as double)) as total
    from (select row_id, unnest(unmapped_cells) as spelling_id from {{ ref('raw_rows') }}) as cells
    inner join {{ ref('raw_spellings') }} as spellings using (spelling_id)
    inner join input_rows as animals using (row_id)
    group by all
),

frequencies as (
    select spare_columns.survey_id, spare_columns.header
    from spare_columns
    inner join {{ ref('core_catches') }} as catches using (survey_id, set_id, species)
    where spare_columns.n_rows < catches.count
    group by all
    having avg((spare_columns.total = catches.count)::integer) > 0.5
),

long_nights as (
    select sets.survey_id, sets.set_id
    from {{ ref('stg_read_sets') }} as sets
    inner join surveys using (survey_id)
    where surveys.has_one_date
    qualify sets.is_past_midnight and sets.soak_minutes > 4 * median(sets.soak_minutes) over (partition by survey_id)
),

unmapped as (
    select
        survey_id,
        looks_like,
        string_agg(distinct '''' || header || '''', ' or ' order by '''' || header || '''') as headers,
        min(header) as first_header,
        min(file) as first_file
    from {{ ref('quality_unmapped_columns') }}
    group by all
),

indices_with_effort as (
    select * from {{ ref('config_index_settings') }}
    where effort_measure <> 'sets'
)

select
    survey_id,
    'effort_counted_once' as check_name,
    file || ': ' || count(distinct set_id) || ' sets, such as ' || min(set_id) || ', are on several rows whose catches '
    || 'add up while their effort counts once; if the rows are parts of a set, such as skates, map '
    || 'sets.columns.part_id, with `combine: max` on an effort that is the whole set''s' as message
from counted_once
semi join indices_with_effort using (survey_id)
group by survey_id, file
union all
select
    survey_id,
    'identical_rows',
    file || ': ' || n_repeats || ' rows, the first at line ' || first_line || ', are identical to an earlier row, '
    || 'and their catch counts again; remove any that were pasted twice'
from identical
union all
select
    survey_id,
    'unmapped_length_counts',
    'the lengths have fewer rows than animals, and their column ''' || header
    || ''' adds up to the catch; map it as lengths.columns.count'
from frequencies
union all
select
    survey_id,
    'long_soak_past_midnight',
    count(*) || ' sets, such as ' || min(set_id) || ', end before they start, and were taken to last into the next '
    || 'day, far longer than the others; check their times'
from long_nights
group by survey_id
union all
select
    survey_id,
    'unread_table',
    file || ': ' || count(*) || ' rows from line ' || min(line) || ' on stand under another header, and were not '
    || 'read; if they belong to a table, give them its header'
from {{ ref('quality_skipped_rows') }}
where starts_with(reason, 'a row of another table')
group by survey_id, file
union all
select
    survey_id,
    'unmapped_' || looks_like,
    first_file || ': ' || case looks_like
        when 'effort'
            then
                'every set counts as one unit of effort, but the unmapped column ' || headers || ' looks like an '
                || 'effort; map it under sets.attributes, and name that attribute as cpue.effort. If it is no effort, '
                || 'mapping it is enough to end this warning'
        when 'count'
            then
                'every row counts as one animal, but the unmapped column ' || headers || ' looks like a catch; map it '
                || 'as catches.columns.count or weight. If it is no catch, map it under catches.attributes'
        when 'absences'
            then
                'the rows that the unmapped column ' || headers || ' calls absent are not read as catches of zero; '
                || 'under catches, write `attributes: {status: ' || first_header || '}` and '
                || '`formulas: {count: "if(status = ''absent'', 0, count)"}`'
    end
from unmapped
