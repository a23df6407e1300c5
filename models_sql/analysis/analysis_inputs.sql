-- A sum of hashes does not depend on the order of the rows. Each is cut to 64 bits so that it cannot overflow.
with excluded as (
    select index_id, list(year order by year) as excluded_years from {{ ref('analysis_excluded_years') }}
    group by index_id
),

contents as (
    select
        index_id,
        json_array(set_id, year, month, vessel_id, latitude, longitude, depth_m, catch, effort) as content
    from {{ ref('analysis_sets') }}
    union all
    select index_id, json_array(set_id, factor, level) from {{ ref('analysis_levels') }}
    union all
    select index_id, json_array(association.species, association.n_sets, association.n_with_target)
    from {{ ref('analysis_targeting') }}, unnest(species_associations) as associations (association)
    union all
    select index_id, json_array(set_id, x_km, y_km) from {{ ref('analysis_sets') }}
    where x_km is not null
    union all
    select index_id, to_json(excluded_years) from excluded
),

digests as (
    select
        index_id,
        -- The same as md5_number_lower, which is slower because it goes through text.
        sum((md5_number(content) >> 64)::ubigint) || ':' || count(*) as rows_digest
    from contents
    group by index_id
),

unmatched as (
    select
        index_id,
        string_agg(message, '; ' order by species_name) as message
    from {{ ref('quality_unmatched_species') }}
    where leaves_no_species
    group by index_id
),

refused as (
    select survey_id, string_agg(message, '; ' order by message) as message
    from {{ ref('quality_program_notices') }}
    where severity = 'error'
    group by survey_id
)

select
    settings.index_id,
    settings.survey_id,
    digests.rows_digest,
    coalesce(unmatched.message, refused.message, targeting.message) as message,
    if(coalesce(unmatched.message, refused.message) is null, targeting.severity, 'error') as severity,
    excluded.excluded_years
from {{ ref('config_index_settings') }} as settings
left join digests using (index_id)
left join excluded using (index_id)
left join unmatched using (index_id)
left join refused using (survey_id)
left join {{ ref('analysis_targeting') }} as targeting using (index_id)
