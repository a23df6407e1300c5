select index_id, version, origin, unnest(residuals, max_depth := 2)
from {{ ref('history_versions') }}
