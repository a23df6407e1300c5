select
    years.index_id,
    years.version,
    years.origin,
    false as is_combination,
    years.year,
    years.n,
    years.estimate,
    -- As it is published. In full, a CV would tell of a withheld year's number of catches.
    if(len(versions.withheld_years) > 0, printf('%.3g', years.cv)::double, years.cv) as cv,
    years.log_mean is not null as is_log_scale
from {{ ref('indices_estimates') }} as years
inner join {{ ref('indices_versions') }} as versions using (index_id, version)
where not years.is_withheld
union all by name
select
    combination_id as index_id,
    version,
    origin,
    true as is_combination,
    year,
    estimate,
    cv,
    false as is_log_scale
from {{ ref('indices_combined') }}
where not is_withheld
