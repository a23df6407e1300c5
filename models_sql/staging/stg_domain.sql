{{ config(materialized='lean_view') }}

select
    {{ with_formulas({
        'latitude': 'double', 'longitude': 'double', 'x_km': 'double', 'y_km': 'double', 'depth_m': 'double',
        'area': 'double'
    }) }}
from {{ ref('stg_read_domain') }} as given
left join {{ ref('stg_formula_values') }} as computed using (row_id)
