{{ config(materialized='lean_table') }}

-- A survey marked confidential later makes its earlier versions confidential too.
with versions as (
    select
        versions.* exclude (is_confidential),
        status.is_confidential is true or surveys.is_confidential is true
        or bool_or(versions.is_confidential) over (partition by versions.survey_id order by versions.fitted_at desc)
            as is_confidential,
        coalesce(versions.version = status.version, false) as is_current
    from {{ ref('history_versions') }} as versions
    left join {{ ref('indices_status') }} as status using (index_id)
    left join {{ ref('config_surveys') }} as surveys on versions.survey_id = surveys.survey_id
),

builds as (
    select versions.index_id, versions.version, versions.origin, contexts.context_number, contexts.n_unmeasured
    from {{ ref('history_contexts') }} as contexts
    inner join versions using (index_id, fingerprint)
),

latest as (
    select
        index_id,
        version,
        origin,
        max(context_number) as context_number,
        arg_max_null(n_unmeasured, context_number) as n_unmeasured
    from builds
    group by all
),

previous as (
    select latest.index_id, latest.version, arg_max(builds.version, builds.context_number) as previous_version
    from latest
    inner join builds using (index_id, origin)
    where builds.context_number < latest.context_number and builds.version <> latest.version
    group by all
),

withheld as (
    select
        index_id,
        version,
        list(summary.level::integer order by summary.row_order)
        filter (where {{ too_few_vessels('summary.n_catching_vessels') }}) as years,
        bool_and({{ too_few_vessels('summary.n_catching_vessels') }}) as is_every_year
    from versions, unnest(factors) as summaries (summary)
    where summary.factor = 'year'
    group by all
)

select
    versions.index_id,
    versions.version,
    versions.is_current,
    versions.fitted_at,
    versions.origin,
    previous.previous_version,
    versions.survey_id,
    versions.survey_name,
    array_to_string(versions.species_names, ', ') as species,
    versions.cpue_unit,
    versions.n_sets,
    latest.n_unmeasured,
    versions.mohns_rho,
    versions.targeting_cutoff,
    versions.settings,
    versions.package_versions,
    versions.method_version,
    versions.fingerprint,
    latest.context_number,
    versions.is_confidential,
    coalesce(withheld.years, []) as withheld_years,
    withheld.is_every_year as is_withheld
from versions
left join latest using (index_id, version)
left join previous using (index_id, version)
left join withheld using (index_id, version)
