with shares as (
    select count(*) as n_shares, min(n_species) as fewest_species from {{ ref('stg_logbook__species_shares') }}
)

select
    landings.survey_id,
    'unclassified_sharks' as check_name,
    'error' as severity,
    'landings.unclassified.assign ' || if(
        shares.n_shares = 0,
        'needs the observer survey, of the same origin and with catches of this species under the same name',
        'would give this species all the unclassified sharks, since the observers'' file has no other shark '
        || 'for some year and coast; add the other sharks to it, or write `assign: false`'
    ) as message,
    message as summary
from {{ ref('config_landings') }} as landings
cross join shares
where landings.assigns_unclassified and (shares.n_shares = 0 or shares.fewest_species < 2)
