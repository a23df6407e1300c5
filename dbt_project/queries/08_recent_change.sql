-- The last years against those just before them. If the limits include zero, there is no clear change.
select
    trends.index_id,
    trends.origin,
    summary.concern,
    trends.later_first_year,
    trends.last_year,
    trends.change,
    trends.lcl,
    trends.ucl
from indices.trends as trends
inner join indices.summary as summary using (index_id, version, is_combination)
where summary.is_current and trends.measure = 'recent'
order by trends.index_id
