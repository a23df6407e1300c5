select
    lengths.survey_id,
    lengths.species,
    sets.year,
    lengths.sex,
    floor(lengths.length_cm)::integer as length_bin_cm,
    count(*) as n_animals,
    count(distinct sets.vessel_id) as n_vessels,
    surveys.origin,
    {{ too_few_vessels('n_vessels') }} as is_withheld
from {{ ref('core_lengths') }} as lengths
inner join {{ ref('analysis_survey_sets') }} as sets using (survey_id, set_id)
inner join {{ ref('config_surveys') }} as surveys using (survey_id)
where lengths.length_cm is not null
group by
    lengths.survey_id, lengths.species, sets.year, lengths.sex, length_bin_cm, surveys.origin, surveys.is_confidential
