with versions as (
    select * from {{ ref('indices_versions') }}
),

-- A list counts as one value, so the walk stops at it.
facts as (
    select
        versions.index_id, versions.version,
        'setting' as kind, leaves.fullkey[3:] as item, leaves.value ->> '$' as value
    from versions, json_tree(versions.settings) as leaves
    where
        leaves.type not in ('OBJECT', 'NULL') and not contains(leaves.fullkey, '[')
        -- The report's words make no version.
        and not regexp_matches(leaves.fullkey, '^\$\.title$|\.description$')
    union all
    select
        index_id, version, 'terms', submodel,
        string_agg(term || if(is_random, ' (random)', ''), ' + ' order by is_random, term <> 'year', term)
    from {{ ref('indices_terms') }}
    group by index_id, version, submodel
    union all
    select index_id, version, 'file', file, min(sha256[:12]) from {{ ref('indices_input_files') }}
    group by index_id, version, file
    union all
    select versions.index_id, versions.version, 'package', packages.key, packages.value ->> '$'
    from versions, json_each(versions.package_versions) as packages
    union all
    select index_id, version, 'package', 'method_version', method_version::varchar from versions
)

select
    pairs.index_id,
    pairs.from_version,
    pairs.to_version,
    pairs.origin,
    facts.kind,
    facts.item,
    any_value(facts.value) filter (where facts.version = pairs.from_version) as from_value,
    any_value(facts.value) filter (where facts.version = pairs.to_version) as to_value,
    pairs.is_confidential,
    pairs.is_withheld
from {{ ref('indices_version_pairs') }} as pairs
inner join facts on pairs.index_id = facts.index_id and facts.version in (pairs.from_version, pairs.to_version)
group by all
having
    from_value is distinct from to_value
    -- A key that the first method lacked, at its default, is no change.
    and not (
        (from_value is null or to_value is null)
        and regexp_extract(facts.item, '\w+$') || ': ' || coalesce(from_value, to_value) in (
            'after_targeting: false', 'back_transform: finney', 'degree: 1', 'random: []', 'unmeasured: ignore',
            'variance: delta', 'zeros: keep'
        )
    )
