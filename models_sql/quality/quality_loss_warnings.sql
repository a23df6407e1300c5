{{ config(materialized='lean_view') }}

-- A year is reported under each reason that takes a tenth of it, or else under its largest.
with heavy_losses as (
    select * from {{ ref('quality_losses') }}
    where n_lost > 0.1 * n_wanted
    qualify
        n_sets > 0.1 * n_wanted
        or row_number() over (partition by index_id, year order by n_sets desc, rule asc) = 1
),

lost as (
    select
        losses.index_id,
        'lost_sets' as check_name,
        'over a tenth of the sets are left out in ' as lead_in,
        string_agg(printf('%d (%d of %d)', losses.year, losses.n_lost, losses.n_wanted), ', ' order by losses.year)
            as listing,
        printf(', for the reason `%s`: ', losses.rule) || case
            when losses.rule = 'bad_row' then 'correct the rows in quality.bad_rows'
            when losses.rule = 'not_counted' then 'fill in the blank catches or the missing lengths'
            when losses.rule = 'no_effort' then 'fill in their effort, which must be above zero'
            when losses.rule = 'no_position' then 'fill in their positions'
            when losses.rule = 'stray_position' then 'correct their positions'
            when factors.factor is not null
                then printf('fill in %s, or %s', factors.column_name, factors.remedy_for_blanks)
            else 'fill in the value that this rule tests, or remove the rule'
        end as advice
    from heavy_losses as losses
    left join {{ ref('config_factors') }} as factors
        on losses.index_id = factors.index_id and losses.rule = 'missing_' || factors.factor
    group by losses.index_id, losses.rule, advice
),

unmeasured_years as (
    select sets.index_id, sets.year, sum(sets.n_unmeasured) as n_without, sum(rates.n_animals) as n_animals
    from {{ ref('analysis_sets') }} as sets
    inner join {{ ref('analysis_catch_rates') }} as rates using (index_id, set_id)
    inner join {{ ref('config_index_settings') }} as settings using (index_id)
    where settings.catch_measure = 'lengths' and not settings.allocates_unmeasured
    group by all
),

unmeasured as (
    select
        index_id,
        'unmeasured_animals',
        'over a tenth of the animals are unmeasured, and so not counted, in ',
        string_agg(printf('%d (%.0f of %.0f)', year, n_without, n_animals), ', ' order by year),
        ': add their lengths, or write `unmeasured: allocate`'
    from unmeasured_years
    where n_without > 0.1 * n_animals
    group by index_id
),

-- A stray is a mistake in the files, so even one is reported.
strays as (
    select
        index_id,
        'stray_position',
        'a position far from all the others leaves out ',
        array_to_string(list(printf('set %s (%.0f km away)', set_id, from_middle_km) order by set_id)[:10], ', ')
        || if(count(*) > 10, printf(' and %d more in quality.stray_positions', count(*) - 10), ''),
        ': look for a lost sign, a wrong digit or swapped columns. If the position is right, exclude the set by a rule'
    from {{ ref('quality_stray_positions') }}
    group by index_id
),

warnings as (
    select * from lost
    union all
    select * from unmeasured
    union all
    select * from strays
)

select
    settings.survey_id,
    warnings.index_id,
    warnings.check_name,
    warnings.lead_in || warnings.listing || warnings.advice as message,
    warnings.lead_in || case warnings.check_name
        when 'lost_sets' then regexp_replace(warnings.listing, ' \(.*?\)', '', 'g')
        when 'stray_position' then 'some sets'
        else 'some years'
    end || warnings.advice as summary
from warnings
inner join {{ ref('config_index_settings') }} as settings using (index_id)
