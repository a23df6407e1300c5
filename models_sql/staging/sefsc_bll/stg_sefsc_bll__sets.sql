with stations as (
    select * from {{ ref('stg_sets') }}
    where survey_id = 'sefsc_bll'
),

lit as (
    {{ with_sun_elevation('stations') }}
),

placed as (
    select
        *,
        case
            when lower(attributes['gom_area']) in ('west gulf', 'western gulf') then 'West Gulf'
            when lower(attributes['gom_area']) = 'central gulf' then 'Central Gulf'
            when lower(attributes['gom_area']) in ('east gulf', 'eastern gulf') then 'East Gulf'
            when lower(attributes['gom_area']) = 'atlantic' then 'Atlantic'
            when longitude < -93 then 'West Gulf'
            when longitude <= -88 then 'Central Gulf'
            when latitude is null or longitude is null then null
            -- The line between Florida's coasts runs down the peninsula, then south-west along the Keys.
            when latitude >= 27.5 then if(longitude > -82, 'Atlantic', 'East Gulf')
            when latitude >= 25.3 then if(longitude > -80.8, 'Atlantic', 'East Gulf')
            when longitude > -83 and latitude < greatest(24.58, 24.58 + 0.5 * (longitude + 81.3)) then 'Atlantic'
            when longitude > -80.5 then 'Atlantic'
            else 'East Gulf'
        end as region
    from lit
)

select
    survey_id,
    set_id,
    region,
    case
        when upper(attributes['hook_code']) in ('C', 'CIRCLE', 'CIRCLE HOOK') then 'Circle Hook'
        when upper(attributes['hook_code']) in ('J', 'J HOOK') then 'J Hook'
        else attributes['hook_code']
    end as hook,
    case
        -- At sunrise refraction and the sun's radius put its centre 0.833 degrees below the horizon.
        when sun_elevation is not null then if(sun_elevation >= -0.833, 'Day', 'Night')
        when upper(attributes['day_night']) in ('D', 'DAY') then 'Day'
        when upper(attributes['day_night']) in ('N', 'NIGHT') then 'Night'
    end as time_of_day,
    coalesce(attributes['operation_code'], 'none') as operation,
    case
        when contains(upper(attributes['project']), 'CSSP') is not true then 'annual'
        -- These are the months in which the annual survey works each region.
        when year = 2011 and month(set_date) = 8 and region = 'East Gulf' then 'cssp_spliced'
        when year = 2011 and month(set_date) = 9 and region in ('Central Gulf', 'West Gulf') then 'cssp_spliced'
        else 'cssp_other'
    end as series
from placed
