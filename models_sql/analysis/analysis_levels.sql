{{ config(materialized='lean_view') }}

select levels.*
from {{ ref('analysis_set_levels') }} as levels
anti join {{ ref('quality_exclusions') }} using (index_id, set_id)
