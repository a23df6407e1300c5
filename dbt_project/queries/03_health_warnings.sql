-- What to look at before an index is used.
select
    health.index_id,
    health.check_name,
    health.message,
    health.remedy,
    health.origin
from indices.health as health
inner join indices.status using (index_id, version)
where not health.is_ok
order by health.index_id, health.check_name
