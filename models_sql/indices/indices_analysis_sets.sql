with sets as (
    select
        index_id,
        version,
        origin,
        factor_names,
        unnest(analysis_sets, max_depth := 2)
    from {{ ref('history_versions') }}
)

select * exclude (factor_names) replace (map(factor_names, coalesce(levels, [])) as levels) from sets
