{{ config(materialized='lean_view') }}

with files as (
    select * from {{ ref('raw_files') }}
),

years_without_catches as (
    select sets.survey_id, sets.year
    from {{ ref('core_sets') }} as sets
    left join {{ ref('core_catches') }} as catches using (survey_id, set_id)
    -- In a file of one species alone, an empty year is ordinary.
    where
        sets.survey_id in (
            select survey_id from {{ ref('core_catches') }}
            group by survey_id
            having count(distinct species) > 1
        )
    group by all
    having count(catches.set_id) = 0 and count(*) >= 10
),

-- A typing error in one row's species would turn that catch into a zero.
lookalikes as (
    select distinct others.survey_id, others.species, targets.species as target
    from {{ ref('analysis_species') }} as targets
    inner join {{ ref('analysis_species') }} as others using (index_id, survey_id)
    where
        targets.is_target and not others.is_target
        and regexp_matches(targets.species, '(\pL.*){8}')
        and damerau_levenshtein(
            regexp_replace(lower(targets.species), '[^\pL\d]', '', 'g'),
            regexp_replace(lower(others.species), '[^\pL\d]', '', 'g')
        ) <= 2
),

overmeasured as (
    select lengths.survey_id, lengths.set_id
    from {{ ref('core_lengths') }} as lengths
    left join {{ ref('core_catches') }} as catches using (survey_id, set_id, species)
    group by lengths.survey_id, lengths.set_id, lengths.species
    -- Raised counts are rounded in the files and again in their sums, so less than half an animal is no excess.
    having {{ animals_where('true') }} > if(count(catches.set_id) = 0, 0, any_value(catches.count) + 0.5)
)

select
    survey_id,
    null::varchar as index_id,
    'unread_file' as check_name,
    file || ' matches no `files` pattern and was not read; add it to one, or move it away' as message
from files
where input_table is null and sha256 is null
union all
select
    files.survey_id,
    null,
    'overlapping_files',
    files.file || ' and ' || others.file || ' have ' || repeats.n_repeated
    || ' rows in common, which were added up; remove any that are copies'
from {{ ref('quality_repeated_catches') }} as repeats
inner join files using (file_id)
inner join files as others on repeats.other_file_id = others.file_id
where repeats.file_id < repeats.other_file_id
union all
select
    survey_id,
    null,
    'year_without_catches',
    'no set of ' || string_agg(year, ', ' order by year) || ' has any catch row; is a file missing?'
from years_without_catches
group by survey_id
union all
select
    survey_id,
    null,
    'more_lengths_than_catch',
    count(distinct set_id) || ' sets have more lengths than animals caught, the first being ' || min(set_id)
    || '; correct the counts or the lengths'
from overmeasured
group by survey_id
union all
select
    survey_id,
    null,
    'unplaced_rows',
    count(*) || ' bad rows belong to no known set, so some set may be short of its catch; see quality.bad_rows'
from {{ ref('quality_bad_rows') }}
anti join {{ ref('core_sets') }} using (survey_id, set_id)
group by survey_id
union all
select settings.survey_id, unmatched.index_id, 'unmatched_species', unmatched.message
from {{ ref('quality_unmatched_species') }} as unmatched
inner join {{ ref('config_index_settings') }} as settings using (index_id)
where not unmatched.leaves_no_species
union all
select
    survey_id,
    null,
    'similar_species',
    '''' || species || ''' is not counted as ''' || target || '''; if it should be, map it under `codes`'
from lookalikes
