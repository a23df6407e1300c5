select index_id, version, origin, unnest(trends, max_depth := 2), is_combination
from {{ ref('analysis_trends') }}
