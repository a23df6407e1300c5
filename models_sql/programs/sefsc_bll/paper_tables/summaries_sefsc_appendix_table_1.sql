select
    case factor
        when 'year' then 'Year'
        when 'region' then 'Region'
        when 'hook' then 'Hook'
        when 'time_of_day' then 'Time of Day'
        else factor
    end as factor,
    level,
    n,
    n_positive,
    round(proportion_positive, 5) as proportion_positive,
    round(mean_cpue, 5) as mean_cpue,
    origin
from {{ ref('summaries_factors') }} as factors
where index_id = 'sefsc_bll' and not is_withheld
order by
    list_position(['year', 'region', 'hook', 'time_of_day'], factors.factor),
    list_position(['Atlantic', 'West Gulf', 'Central Gulf', 'East Gulf'], level),
    row_order
