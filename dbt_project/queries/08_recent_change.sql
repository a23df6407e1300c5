-- The last three years with an estimate against the three before them.
with ranked as (
    select
        index_id,
        origin,
        estimate,
        row_number() over (partition by index_id order by year desc) as age
    from indices.current
    where estimate is not null
)

select
    index_id,
    origin,
    avg(if(age <= 3, estimate, null)) / avg(if(age between 4 and 6, estimate, null)) as ratio
from ranked
group by index_id, origin
order by index_id
