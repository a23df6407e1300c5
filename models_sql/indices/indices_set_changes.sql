with pairs as (
    select index_id, from_version, to_version, origin from {{ ref('indices_version_pairs') }}
),

sets as (
    select
        index_id,
        version,
        set_id,
        year,
        map_concat(
            map {
                'year': year::varchar, 'month': month::varchar, 'vessel': vessel_id,
                'latitude': latitude::varchar, 'longitude': longitude::varchar,
                'catch': catch::varchar, 'effort': effort::varchar
            },
            levels
        ) as facts
    from {{ ref('indices_analysis_sets') }}
),

sides as (
    select pairs.*, sets.set_id, sets.year, sets.facts as old_facts
    from pairs
    inner join sets on pairs.index_id = sets.index_id and pairs.from_version = sets.version
    union all by name
    select pairs.*, sets.set_id, sets.year, sets.facts as new_facts
    from pairs
    inner join sets on pairs.index_id = sets.index_id and pairs.to_version = sets.version
),

-- A factor that only one version has is a change of settings, not of the set.
compared as (
    select
        index_id,
        from_version,
        to_version,
        origin,
        set_id,
        max(year) as year,
        any_value(old_facts) as was,
        any_value(new_facts) as becomes,
        list_filter(
            map_keys(becomes), lambda fact: map_contains(was, fact) and was[fact] is distinct from becomes[fact]
        ) as differing
    from sides
    group by index_id, from_version, to_version, origin, set_id
)

select
    * exclude (was, becomes, differing),
    case when was is null then 'added' when becomes is null then 'removed' else 'changed' end as change,
    nullif(array_to_string(
        list_transform(differing, lambda fact: concat(fact, ': ', was[fact], ' -> ', becomes[fact])), '; '
    ), '') as detail
from compared
where was is null or becomes is null or len(differing) > 0
