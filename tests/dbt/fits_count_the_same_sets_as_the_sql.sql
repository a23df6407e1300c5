select years.index_id, years.year
from {{ ref('indices_current') }} as years
left join {{ ref('summaries_factors') }} as factors
    on years.index_id = factors.index_id and factors.factor = 'year' and years.year::varchar = factors.level
where
    years.n <> coalesce(factors.n, 0)
    or years.n_positive <> coalesce(factors.n_positive, 0)
    or abs(years.nominal_cpue - factors.mean_cpue) > 1e-9 * factors.mean_cpue
