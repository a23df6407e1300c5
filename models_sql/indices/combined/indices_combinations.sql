-- A survey that is marked confidential later can withhold a year that an earlier version used.
with tainted as (
    select stored.combination_id, stored.version
    from
        {{ ref('history_combinations') }} as stored,
        unnest(stored.combined_members) as members (member),
        unnest(stored.combined_series) as series (used),
        {{ ref('indices_versions') }} as versions
    where
        member.index_id = used.index_id and member.index_id = versions.index_id
        and member.member_version = versions.version and list_contains(versions.withheld_years, used.year)
)

select
    stored.combination_id,
    stored.version,
    fits.fingerprint is not null as is_current,
    stored.origin,
    if(is_current, fits.title, stored.title) as title,
    stored.fitted_at,
    -- Before there was a choice, the priors were Conn's.
    coalesce(stored.priors, 'conn') as priors,
    (stored.combination_id, stored.version) in (select (combination_id, version) from tainted) as is_withheld
from {{ ref('history_combinations') }} as stored
left join {{ ref('analysis_combinations') }} as fits using (combination_id, fingerprint)
