select
    coalesce(attributes['project'], '(blank)') as project,
    attributes['series'] as series,
    min(year) as first_year,
    max(year) as last_year,
    count(*) as n_sets,
    origin
from {{ ref('core_sets') }}
where survey_id = 'sefsc_bll'
group by all
order by all
