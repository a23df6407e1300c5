with associations as (
    {{ version_results('species_associations', with_confidentiality=true) }}
)

select
    * exclude (is_confidential, is_withheld),
    is_withheld or {{ too_few_vessels('n_catching_vessels') }} as is_withheld
from associations
