-- Every index, scaled to a mean of 1, in a column of its own.
pivot indices.current
on index_id
using any_value(scaled)
group by year, origin
order by year
