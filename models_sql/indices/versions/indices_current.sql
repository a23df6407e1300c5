select estimates.*
from {{ ref('indices_estimates') }} as estimates
inner join {{ ref('indices_status') }} using (index_id, version)
order by estimates.index_id, estimates.year
