{{ config(materialized='lean_view') }}

select
    {{ with_formulas({
        'latitude': 'double', 'longitude': 'double', 'x_km': 'double', 'y_km': 'double', 'depth_m': 'double',
        'year': 'double::integer', 'soak_minutes': 'double', 'hooks': 'double'
    }) }}
from {{ ref('stg_read_sets') }} as given
left join {{ ref('stg_formula_values') }} as computed using (row_id)
