select
    rates.index_id,
    rates.survey_id,
    rates.set_id,
    sets.year,
    sets.month,
    sets.vessel_id,
    sets.latitude,
    sets.longitude,
    rates.catch,
    rates.effort,
    rates.cpue,
    rates.n_unmeasured,
    sets.x_km,
    sets.y_km,
    sets.depth_m
from {{ ref('analysis_catch_rates') }} as rates
inner join {{ ref('core_sets') }} as sets using (survey_id, set_id)
anti join {{ ref('quality_exclusions') }} using (index_id, set_id)
