with stored as (
    {% if is_incremental() %}
        select index_id, version, fingerprint from {{ this }}
    {% else %}
        select null::varchar as index_id, 0 as version, null::varchar as fingerprint
    {% endif %}
),

-- The number of a purged version is never used again.
used_numbers as (
    select index_id, version from stored
    union all
    select fits.index_id, purges.version
    from {{ ref('analysis_fits') }} as fits
    inner join {{ source('history', 'purges') }} as purges on md5(fits.index_id) = purges.id_hash
),

last_versions as (
    select index_id, max(version) as version from used_numbers
    group by index_id
),

factors as (
    select
        index_id,
        list(
            struct_pack(
                factor, level, n, n_positive, proportion_positive, mean_cpue, n_vessels, row_order, n_catching_vessels
            )
            order by row_order
        ) as factors
    from {{ ref('summaries_factors') }}
    group by index_id
),

contexts as (
    select index_id, arg_max(input_files, context_number) as input_files
    from {{ ref('history_contexts') }}
    group by index_id
)

select
    fits.index_id,
    (coalesce(last_versions.version, 0) + 1)::integer as version,
    current_timestamp::timestamp as fitted_at,
    settings.survey_id,
    surveys.survey_name,
    settings.origin,
    settings.is_confidential,
    settings.species_names,
    settings.cpue_unit,
    settings.settings,
    surveys.survey_settings,
    contexts.input_files,
    totals.n as n_sets,
    totals.n_vessels,
    factors.factors,
    targeting.targeting_cutoff,
    targeting.species_associations,
    fits.* exclude (index_id, severity, message)
from {{ ref('analysis_fits') }} as fits
inner join {{ ref('config_index_settings') }} as settings using (index_id)
inner join {{ ref('config_surveys') }} as surveys using (survey_id)
inner join {{ ref('summaries_factor_totals') }} as totals using (index_id)
inner join factors using (index_id)
inner join contexts using (index_id)
left join {{ ref('analysis_targeting') }} as targeting using (index_id)
left join last_versions using (index_id)
anti join stored using (index_id, fingerprint)
where fits.estimates is not null
