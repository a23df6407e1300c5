select
    pairs.index_id,
    pairs.from_version,
    pairs.to_version,
    pairs.origin,
    years.year,
    any_value(years.n) filter (where years.version = pairs.from_version) as from_n,
    any_value(years.n) filter (where years.version = pairs.to_version) as to_n,
    any_value(years.estimate) filter (where years.version = pairs.from_version) as from_estimate,
    any_value(years.estimate) filter (where years.version = pairs.to_version) as to_estimate,
    100 * (to_estimate / nullif(from_estimate, 0) - 1) as pct_change,
    any_value(years.cv) filter (where years.version = pairs.from_version) as from_cv,
    any_value(years.cv) filter (where years.version = pairs.to_version) as to_cv,
    bool_or(years.is_withheld) as is_withheld
from {{ ref('indices_version_pairs') }} as pairs
inner join {{ ref('indices_estimates') }} as years
    on pairs.index_id = years.index_id and years.version in (pairs.from_version, pairs.to_version)
group by pairs.index_id, pairs.from_version, pairs.to_version, pairs.origin, years.year
