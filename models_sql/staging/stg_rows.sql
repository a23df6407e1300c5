{{ config(materialized='lean_view') }}

select
    {{ with_formulas({
        'species': 'varchar', 'count': 'double', 'weight_kg': 'double', 'length_cm': 'double', 'sex': 'varchar'
    }) }}
from {{ ref('stg_read_rows') }} as given
left join {{ ref('stg_formula_values') }} as computed using (row_id)
