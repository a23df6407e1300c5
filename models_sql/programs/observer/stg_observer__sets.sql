with observed as (
    select
        *,
        lower(attributes['area_name']) as area_name,
        lower(attributes['hook_code']) as hook_code,
        lower(attributes['hook_number']) as hook_number,
        try_cast(regexp_extract(hook_number, '^(\d+)(/0)?$', 1) as integer) as aughts,
        lower(attributes['bait_group']) as bait_group,
        lower(attributes['target_group']) as target_group
    from {{ ref('stg_sets') }}
    where survey_id = 'observer'
)

select
    survey_id,
    set_id,
    case
        when contains(area_name, 'gulf') or area_name = 'gom' then 'Gulf'
        when contains(area_name, 'atlantic') then 'Atlantic'
        when latitude is null or longitude is null then null
        -- Shark management counts the Keys as Gulf, up to 25 degrees 20.4 minutes north on the east coast.
        when latitude > 25.34 and longitude > if(latitude >= 27.5, -82, -80.8) then 'Atlantic'
        else 'Gulf'
    end as area,
    ['Winter', 'Spring', 'Summer', 'Fall'][quarter(set_date)] as season,
    case
        when strftime(start_at, '%H:%M') between '05:01' and '18:00' then 'Day'
        when start_at is not null then 'Night'
    end as time_of_day,
    case
        when hook_code in ('c', 'circle', 'circle hook') then 'Circle'
        when hook_code in ('j', 'j hook', 'j style', 'j style hook') then 'J'
        else 'Undefined'
    end as hook_type,
    case
        when aughts > 9 or hook_number = 'large' then 'Large'
        when aughts >= 6 or hook_number in ('small', 'medium', 'small/medium') then 'Small/Medium'
        else 'Unknown'
    end as hook_size,
    case bait_group when 'elasmobranch' then 'Elasmobranch' when 'teleost' then 'Teleost' else 'Other' end as bait,
    case
        when target_group in ('sandbar', 'sandbar shark') then 'Sandbar shark'
        when target_group = 'shark' then 'Shark'
        else 'Other'
    end as target,
    round(depth_m / 0.3048, 6) as depth_ft,
    soak_minutes / 60 as soak_hours
from observed
