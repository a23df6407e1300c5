select
    one.combination_id,
    one.version,
    one.is_current,
    one.origin,
    one.index_id,
    other.index_id as other_index_id,
    count(*) as n_years,
    case when count(*) >= 3 then nullif(corr(ln(one.estimate), ln(other.estimate)), 'nan') end as correlation,
    one.is_withheld
from {{ ref('indices_combined_series') }} as one
inner join {{ ref('indices_combined_series') }} as other using (combination_id, version, year)
where one.index_id < other.index_id
group by all
