with factors as (
    {{ version_results('factors', with_confidentiality=true) }}
)

select
    * exclude (is_confidential, is_withheld),
    {{ too_few_vessels('n_catching_vessels') }} as is_withheld
from factors
