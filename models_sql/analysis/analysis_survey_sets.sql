{{ config(materialized='lean_view') }}

select
    sets.survey_id,
    sets.set_id,
    sets.year,
    sets.region,
    sets.vessel_id
from {{ ref('core_sets') }} as sets
anti join {{ ref('quality_rule_failures') }} as failures
    on sets.survey_id = failures.survey_id and sets.set_id = failures.set_id and failures.index_id is null
where not sets.has_bad_row
