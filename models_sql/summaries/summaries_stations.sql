select
    sets.survey_id,
    sets.year,
    sets.region,
    count(*) as n_sets,
    count(distinct sets.vessel_id) as n_vessels,
    surveys.origin,
    {{ too_few_vessels('n_vessels') }} as is_withheld
from {{ ref('analysis_survey_sets') }} as sets
inner join {{ ref('config_surveys') }} as surveys using (survey_id)
group by sets.survey_id, sets.year, sets.region, surveys.origin, surveys.is_confidential
