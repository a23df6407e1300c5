-- The research fishery's paper prints the log-scale mean, and the logbook's only the scaled index.
with ours as (
    select
        years.* exclude (title, species, cpue_unit),
        case papers.printed_as
            when 'log_mean' then years.log_mean
            when 'scaled' then years.scaled
            else years.estimate
        end as as_printed,
        if(papers.printed_as = 'log_mean', years.log_se / years.log_mean, years.cv) as cv_as_printed
    from {{ ref('indices_current') }} as years
    inner join {{ ref('papers_models') }} as papers using (index_id)
),

theirs as (
    select
        *,
        coalesce(estimate, scaled) as as_printed
    from {{ ref('papers_indices') }}
    where index_id in (select index_id from ours)
),

chosen as (
    select
        index_id,
        version,
        string_agg(term, ' + ' order by is_random, term <> 'year', contains(term, ':'), term)
        filter (where submodel = 'presence') as presence_terms,
        string_agg(term, ' + ' order by is_random, term <> 'year', contains(term, ':'), term)
        filter (where submodel = 'positive') as positive_terms
    from {{ ref('indices_terms') }}
    group by index_id, version
),

years as (
    select
        index_id,
        year,
        ours.n,
        theirs.n as published_n,
        ours.as_printed as value,
        theirs.as_printed as published_value,
        100 * (ours.as_printed / theirs.as_printed - 1) as pct_difference,
        ours.cv_as_printed as cv,
        theirs.cv as published_cv,
        ours.is_withheld is true as is_withheld
    from ours
    full join theirs using (index_id, year)
)

select
    years.index_id,
    versions.version,
    versions.origin,
    versions.species,
    years.* exclude (index_id, is_withheld),
    -- Synthetic data proves nothing, whatever it gives.
    case
        when versions.origin = 'observed' and years.published_value is not null
            then coalesce(abs(years.pct_difference) <= 1 and years.n = years.published_n, false)
    end as is_reproduced,
    papers.printed_as,
    chosen.presence_terms,
    papers.presence_terms as published_presence_terms,
    chosen.positive_terms,
    papers.positive_terms as published_positive_terms,
    papers.source,
    years.is_withheld or versions.is_withheld as is_withheld
from years
inner join {{ ref('indices_versions') }} as versions on years.index_id = versions.index_id and versions.is_current
inner join chosen on versions.index_id = chosen.index_id and versions.version = chosen.version
inner join {{ ref('papers_models') }} as papers on years.index_id = papers.index_id
order by years.index_id, years.year
