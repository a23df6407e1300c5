-- What to look at before an index is used, with the serious findings first.
select
    health.index_id,
    health.check_name,
    health.grade,
    health.message,
    health.remedy,
    health.origin
from indices.health as health
inner join indices.summary as summary using (index_id, version, is_combination)
where summary.is_current and not health.is_ok
order by list_position(['serious', 'caution', 'note'], health.grade), health.index_id, health.check_name
