select index_id, version, origin, unnest(analysis_sets, max_depth := 2)
from {{ ref('history_versions') }}
