with trips as (
    select
        survey_id,
        set_id,
        set_date,
        try_cast(attributes['received_date'] as date) as received_date,
        try_cast(attributes['statistical_area'] as double) as area,
        try_cast(attributes['n_sets'] as double) as n_sets,
        try_cast(attributes['hooks_per_set'] as double) as hooks_per_set,
        try_cast(attributes['line_miles'] as double) as line_miles,
        try_cast(attributes['days_at_sea'] as double) as days_at_sea
    from {{ ref('stg_sets') }}
    where survey_id = 'logbook'
)

select
    survey_id,
    set_id,
    n_sets * hooks_per_set as hooks,
    n_sets / nullif(days_at_sea, 0) as sets_per_day,
    received_date - set_date as report_delay_days,
    round(5280 * line_miles / nullif(hooks_per_set, 0), 6) as hook_distance_ft,
    ['Jan-Mar', 'Apr-Jun', 'Jul-Sep', 'Oct-Dec'][quarter(set_date)] as season,
    -- Gulf areas are numbered 1 to 22; an Atlantic grid is named by its latitude and longitude.
    if(area <= 22, 'Gulf', 'Atlantic') as coast,
    case
        when area between 1 and 4 then 'Areas 1-4'
        when area between 5 and 7 then 'Areas 5-7'
        when area between 8 and 11 then 'Areas 8-11'
        when area between 2480 and 2780 then 'Grids 2480-2780'
        when area between 2878 and 3180 then 'Grids 2878-3180'
        when area between 3277 and 3675 then 'Grids 3277-3675'
    end as subregion,
    case
        when exists (
            select 1 from {{ ref('config_closed_seasons') }} as closed
            where
                closed.survey_id = trips.survey_id
                and year(trips.set_date) between closed.first_year and closed.last_year
                and strftime(trips.set_date, '%m-%d') between closed.first_day and closed.last_day
        ) then 'closed'
        when set_date is not null then 'open'
    end as fishery_status,
    year(set_date)::integer as year
from trips
