-- `sandbar.stats.spatial.strays` does the same for a bare data frame, and a test holds the two equal.
with recursive candidates as (
    select settings.index_id, sets.*, settings.position_columns[1] = 'x_km' as is_in_km
    from {{ ref('core_sets') }} as sets
    inner join {{ ref('config_index_settings') }} as settings using (survey_id)
    anti join {{ ref('quality_rule_failures') }} as failures
        on
            sets.survey_id = failures.survey_id
            and sets.set_id = failures.set_id
            and coalesce(failures.index_id, settings.index_id) = settings.index_id
    where len(settings.position_columns) > 0
),

-- Degrees become kilometres from the earth's centre, since no slip can distort those distances.
points as (
    select
        index_id,
        set_id,
        if(is_in_km, x_km, 6371 * cos(radians(latitude)) * cos(radians(longitude))) as x,
        if(is_in_km, y_km, 6371 * cos(radians(latitude)) * sin(radians(longitude))) as y,
        if(is_in_km, 0, 6371 * sin(radians(latitude))) as z
    from candidates
    where x + y is not null
),

means as (
    select index_id, avg(x) as x, avg(y) as y, avg(z) as z from points
    group by index_id
),

-- The bulk is the nine tenths of the sets that are nearest the mean. No stray pulls the middle of those.
bulk as (
    select points.*, list_distance([points.x, points.y, points.z], [means.x, means.y, means.z]) as from_mean_km
    from points
    inner join means using (index_id)
    qualify from_mean_km <= quantile_cont(from_mean_km, 0.9) over (partition by points.index_id)
),

middles as (
    select index_id, [avg(x), avg(y), avg(z)] as middle from bulk
    group by index_id
),

distances as (
    select
        points.index_id,
        points.set_id,
        [points.x, points.y, points.z] as xyz,
        list_distance(xyz, middles.middle) as from_middle_km
    from points
    inner join middles using (index_id)
),

-- The outer sets are the farthest one in twenty, and twenty at most. The rest give the survey's radius.
-- Sets are linked within half of that, or more in a small survey, which has wider gaps by chance.
radii as (
    select
        index_id,
        least(count(*) // 20, 20) as n_outer,
        max(from_middle_km, 21)[n_outer + 1] as radius_km,
        radius_km * greatest(0.5, 9 / sqrt(count(*))) as link_km,
        quantile_cont(from_middle_km, 0.9) as bulk_radius_km
    from distances
    group by index_id
),

measured as (
    select distances.*, radii.link_km, radii.bulk_radius_km, distances.from_middle_km > radii.radius_km as is_outer
    from distances
    inner join radii using (index_id)
),

links as (
    select outer_sets.index_id, outer_sets.set_id, near_sets.set_id as near_set_id, near_sets.is_outer
    from measured as outer_sets
    inner join measured as near_sets using (index_id)
    where outer_sets.is_outer and list_distance(outer_sets.xyz, near_sets.xyz) <= outer_sets.link_km
),

-- An outer set's group is every set that a chain of links reaches from it, itself included.
linked_groups as (
    select * from links
    union
    select linked_groups.index_id, linked_groups.set_id, links.near_set_id, links.is_outer
    from linked_groups
    inner join links on linked_groups.index_id = links.index_id and linked_groups.near_set_id = links.set_id
),

-- A group of up to three outer sets is stray. Four or more may be a distant bank.
isolated as (
    select index_id, set_id from linked_groups
    group by all
    having count(*) <= 3 and bool_and(is_outer)
)

select measured.index_id, measured.set_id, measured.from_middle_km
from measured
left join isolated using (index_id, set_id)
where
    isolated.set_id is not null
    -- A whole trip can have the same slip, so any number are stray if they are in another sea altogether.
    or measured.from_middle_km > greatest(5 * measured.bulk_radius_km, 2000)
