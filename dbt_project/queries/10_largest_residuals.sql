-- The positive sets that the model fits worst: the first places to look for a typing error.
select
    sets.set_id,
    sets.year,
    sets.catch,
    sets.effort,
    residuals.residual,
    residuals.origin
from indices.residuals as residuals
inner join indices.status using (index_id, version)
inner join analysis.sets as sets using (index_id, set_id)
where residuals.index_id = 'sefsc_bll' and residuals.submodel = 'positive'
order by abs(residuals.residual) desc
limit 10
