-- A row of a length frequency becomes a row for each animal.
select
    animals.survey_id,
    animals.set_id,
    animals.species,
    animals.length_cm,
    coalesce(animals.sex, 'U') as sex,
    coalesce(animals.is_estimated, false) as is_estimated,
    sets.origin,
    unnest(repeat([animals.count / ceil(animals.count)], ceil(animals.count)::bigint)) as n_animals
from {{ ref('stg_rows') }} as animals
inner join {{ ref('core_sets') }} as sets using (survey_id, set_id)
where animals.input_table = 'lengths' and animals.species is not null and animals.count > 0
