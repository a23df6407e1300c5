-- Withheld years are left out, or they could be had by subtraction.
select
    survey_id,
    species,
    count(*) as n_years,
    sum(n_sets)::bigint as n_sets,
    sum(n_collected) as n_collected,
    sum(n_measured)::bigint as n_measured,
    sum(n_estimated)::bigint as n_estimated,
    min(min_length_cm) as min_length_cm,
    max(max_length_cm) as max_length_cm,
    round(weighted_avg(lengths.mean_length_cm, lengths.n_measured + lengths.n_estimated), 9) as mean_length_cm,
    round(avg(lengths.mean_length_cm), 9) as mean_of_yearly_means_cm,
    origin
from {{ ref('summaries_lengths') }} as lengths
where not is_withheld
group by survey_id, species, origin
