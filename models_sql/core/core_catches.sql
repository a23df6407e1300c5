with own_catches as (
    select * from {{ ref('stg_program_catches') }}
),

catch_rows as (
    select survey_id, set_id, species, count, weight_kg
    from {{ ref('stg_catches') }}
    anti join own_catches using (survey_id)
    union all
    select * from own_catches
)

-- One blank makes the total unknown. Decimals add up the same in any order, which doubles do not.
select
    catch_rows.survey_id,
    catch_rows.set_id,
    catch_rows.species,
    if(count(catch_rows.count) = count(*), sum(catch_rows.count::decimal(38, 10))::double, null) as count,
    if(count(catch_rows.weight_kg) = count(*), sum(catch_rows.weight_kg::decimal(38, 10))::double, null) as weight_kg,
    sets.origin
from catch_rows
inner join {{ ref('core_sets') }} as sets using (survey_id, set_id)
group by catch_rows.survey_id, catch_rows.set_id, catch_rows.species, sets.origin
