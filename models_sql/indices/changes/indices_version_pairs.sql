select
    earlier.index_id,
    earlier.version as from_version,
    later.version as to_version,
    if(earlier.origin = later.origin, later.origin, 'synthetic') as origin,
    coalesce(later.is_current and later.previous_version = earlier.version, false) as is_latest,
    earlier.is_confidential or later.is_confidential as is_confidential,
    earlier.is_withheld or later.is_withheld as is_withheld
from {{ ref('indices_versions') }} as earlier
inner join {{ ref('indices_versions') }} as later using (index_id)
where earlier.version <> later.version
