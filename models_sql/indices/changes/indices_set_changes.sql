with pairs as (
    select index_id, from_version, to_version, origin from {{ ref('indices_version_pairs') }}
),

sides as (
    select pairs.*, sets.set_id, sets.year, {{ set_facts() }} as old_facts
    from pairs
    inner join {{ ref('indices_analysis_sets') }} as sets
        on pairs.index_id = sets.index_id and pairs.from_version = sets.version
    union all by name
    select pairs.*, sets.set_id, sets.year, {{ set_facts() }} as new_facts
    from pairs
    inner join {{ ref('indices_analysis_sets') }} as sets
        on pairs.index_id = sets.index_id and pairs.to_version = sets.version
),

unequal as (
    select
        index_id,
        from_version,
        to_version,
        origin,
        set_id,
        max(year) as year,
        any_value(old_facts) as old_json,
        any_value(new_facts) as new_json
    from sides
    group by index_id, from_version, to_version, origin, set_id
    having old_json is distinct from new_json
),

-- A factor that only one version has is a change of settings, not of the set.
compared as (
    select
        * exclude (old_json, new_json),
        map_concat((old_json -> 0)::map (varchar, varchar), (old_json -> 1)::map (varchar, varchar)) as was,
        map_concat((new_json -> 0)::map (varchar, varchar), (new_json -> 1)::map (varchar, varchar)) as becomes,
        case when old_json is null then 'added' when new_json is null then 'removed' else 'changed' end as change,
        list_filter(
            map_keys(becomes), lambda fact: map_contains(was, fact) and was[fact] is distinct from becomes[fact]
        ) as differing
    from unequal
)

select
    * exclude (was, becomes, differing),
    nullif(array_to_string(
        list_transform(differing, lambda fact: concat(fact, ': ', was[fact], ' -> ', becomes[fact])), '; '
    ), '') as detail
from compared
where change <> 'changed' or len(differing) > 0
