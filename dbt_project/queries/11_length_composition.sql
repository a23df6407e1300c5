-- Lengths in 10 cm bins, by year and sex.
select
    year,
    sex,
    10 * floor(length_bin_cm / 10) as bin_cm,
    sum(n_animals) as n_animals,
    origin
from summaries.length_frequencies
where survey_id = 'sefsc_bll'
group by year, sex, bin_cm, origin
order by year, sex, bin_cm
