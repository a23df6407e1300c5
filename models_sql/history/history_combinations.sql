with stored as (
    {% if is_incremental() %}
        select combination_id, version from {{ this }}
    {% else %}
        select null::varchar as combination_id, 0 as version
    {% endif %}
),

-- The number of a purged version is never used again.
used_numbers as (
    select combination_id, version from stored
    union all
    select fits.combination_id, purges.version
    from {{ ref('analysis_combinations') }} as fits
    inner join {{ source('history', 'purges') }} as purges on md5(fits.combination_id) = purges.id_hash
),

last_versions as (
    select combination_id, max(version) as version from used_numbers
    group by combination_id
)

select
    fits.* exclude (severity, message),
    (coalesce(last_versions.version, 0) + 1)::integer as version,
    current_timestamp::timestamp as fitted_at
from {{ ref('analysis_combinations') }} as fits
left join last_versions using (combination_id)
where fits.combined is not null
