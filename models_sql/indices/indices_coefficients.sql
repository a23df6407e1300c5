with coefficients as (
    {{ version_results('coefficients', with_confidentiality=true) }}
)

-- Vessels are not counted for the cells of an interaction, so a confidential survey withholds them all.
select
    coefficients.* exclude (is_confidential, is_withheld),
    coefficients.is_withheld
    or (coefficients.is_confidential and coefficients.level is not null and factors.is_withheld is not false)
        as is_withheld
from coefficients
left join {{ ref('indices_factors') }} as factors
    on
        coefficients.index_id = factors.index_id
        and coefficients.version = factors.version
        and coefficients.term = factors.factor
        and coefficients.level = factors.level
