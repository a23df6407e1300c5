-- One index, year by year.
select
    year,
    estimate,
    cv,
    lcl,
    ucl,
    status,
    origin
from indices.current
where index_id = 'sefsc_bll'
order by year
