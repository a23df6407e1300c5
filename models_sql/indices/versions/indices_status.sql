{{ config(materialized='lean_table') }}

select
    settings.index_id,
    versions.version is not null as is_fitted,
    coalesce(fits.message, 'fitted as version ' || versions.version) as message,
    fits.severity,
    versions.version,
    settings.survey_id,
    settings.origin,
    settings.is_confidential
from {{ ref('config_index_settings') }} as settings
inner join {{ ref('analysis_fits') }} as fits using (index_id)
left join {{ ref('history_versions') }} as versions using (index_id, fingerprint)
