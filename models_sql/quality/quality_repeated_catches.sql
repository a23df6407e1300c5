with animals as (
    select
        survey_id,
        input_table,
        file_id,
        min(line) as line,
        (set_id, species, count, weight_kg, length_cm, sex) as content
    from {{ ref('stg_read_rows') }}
    where
        input_table in ('catches', 'lengths') and species is not null
        and (survey_id, input_table) in (
            select (survey_id, input_table) from {{ ref('raw_files') }}
            where not is_joined
            group by all
            having count(*) > 1
        )
    group by all
),

sizes as (
    select
        file_id,
        count(*) as n_rows
    from animals
    group by file_id
)

select
    animals.file_id,
    twins.file_id as other_file_id,
    min(animals.line) as line,
    count(*) as n_repeated,
    -- A few rows can match by chance.
    n_repeated = any_value(sizes.n_rows) and n_repeated >= 5 as is_copy
from animals
inner join animals as twins using (survey_id, input_table, content)
inner join sizes on animals.file_id = sizes.file_id
where animals.file_id <> twins.file_id
group by animals.file_id, twins.file_id
