select
    releases.release,
    releases.index_id,
    releases.version,
    releases.released_at,
    coalesce(versions.origin, combinations.origin) as origin,
    releases.is_combination
from {{ source('history', 'releases') }} as releases
left join {{ ref('history_versions') }} as versions
    on not releases.is_combination and releases.index_id = versions.index_id and releases.version = versions.version
left join {{ ref('history_combinations') }} as combinations
    on
        releases.is_combination
        and releases.index_id = combinations.combination_id
        and releases.version = combinations.version
order by releases.released_at, releases.release, releases.index_id
