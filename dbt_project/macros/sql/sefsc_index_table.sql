{# The layout of the SEFSC paper's index tables, for one peel; peel 0 is the whole series. #}
{% macro sefsc_index_table(peel) -%}
    with series as (
        {% if peel == 0 %}
            select * from {{ ref('indices_estimates') }}
        {% else %}
            select * from {{ ref('indices_retrospective') }} where peel = {{ peel }}
        {% endif %}
    )

    select
        years.year as survey_year,
        case when series.estimate is not null then round(years.proportion_positive, 5) end as frequency,
        case when series.estimate is not null then years.n end as n,
        round(series.estimate, 5) as dl_index,
        round(series.scaled, 5) as scaled_index,
        round(series.cv, 5) as cv,
        round(series.scaled_lcl, 5) as lcl,
        round(series.scaled_ucl, 5) as ucl,
        case when years.year >= peels.first_year_removed then 'Removed' end as remark,
        years.origin,
        years.is_withheld
    from {{ ref('indices_current') }} as years
    left join series using (index_id, version, year)
    left join {{ ref('indices_peels') }} as peels
        on years.index_id = peels.index_id and years.version = peels.version and peels.peel = {{ peel }}
    where years.index_id = 'sefsc_bll'
    order by years.year
{%- endmacro %}
