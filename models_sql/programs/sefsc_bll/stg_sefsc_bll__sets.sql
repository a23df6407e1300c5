with stations as (
    select
        *,
        count(*) over (partition by year, start_utc_at::time) as n_at_this_time,
        -- No survey starts a fifth of its sets on one stroke of the clock: the time stands for "unknown".
        start_utc_at is not null and n_at_this_time >= greatest(5, 0.2 * count(*) over (partition by year))
            as has_placeholder_time,
        case
            when upper(attributes['day_night']) in ('D', 'DAY') then 'Day'
            when upper(attributes['day_night']) in ('N', 'NIGHT') then 'Night'
        end as stated_time_of_day
    from {{ ref('stg_sets') }}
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
        end as region,
        -- A rough outline of the US zone: the Mexican line, the Straits of Florida and the Bahamas.
        regexp_full_match(attributes['gom_area'], 'm[eé]xic.*|.*(cuba|bahama|caribbean|campeche|yucat).*', 'i')
        or latitude < least(25.7, greatest(23.8, 23.8 - 0.6 * (longitude + 84)))
        or (longitude < -96 and latitude < 25.9)
        or (longitude > -80.5 and latitude < 24.3)
        or (longitude > -79.4 and latitude < 27.6) as is_foreign,
        -- At sunrise refraction and the sun's radius put its centre 0.833 degrees below the horizon.
        case when sun_elevation >= -0.833 then 'Day' when sun_elevation < -0.833 then 'Night' end as by_sun,
        has_placeholder_time or (start_utc_at::time = time '00:00' and stated_time_of_day is not null) as is_untimed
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
    if(is_untimed, stated_time_of_day, coalesce(by_sun, stated_time_of_day)) as time_of_day,
    case
        when has_placeholder_time then 'placeholder'
        -- In twilight the two may fairly differ.
        when not is_untimed and by_sun <> stated_time_of_day and abs(sun_elevation) > 6 then 'contradicted'
    end as time_doubt,
    if(is_foreign, 'other', 'US') as waters,
    coalesce(attributes['operation_code'], 'none') as operation,
    case
        when regexp_matches(attributes['project'], 'c\W?s\W?s\W?p|congress|supplemental', 'i') is not true then 'annual'
        -- These are the months in which the annual survey works each region.
        when year = 2011 and month(set_date) = 8 and region = 'East Gulf' then 'cssp_spliced'
        when year = 2011 and month(set_date) = 9 and region in ('Central Gulf', 'West Gulf') then 'cssp_spliced'
        else 'cssp_other'
    end as series
from placed
