with coefficients as (
    {{ version_results('coefficients') }}
)

select coefficients.* replace (coefficients.is_withheld or factors.is_withheld is true as is_withheld)
from coefficients
left join {{ ref('indices_factors') }} as factors
    on
        coefficients.index_id = factors.index_id
        and coefficients.version = factors.version
        and coefficients.term = factors.factor
        and coefficients.level = factors.level
