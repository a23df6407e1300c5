with named as (
    select index_id, unnest(species_names) as species_name from {{ ref('config_index_settings') }}
),

compared as (
    select
        named.*,
        recorded.species,
        recorded.is_target,
        {{ match_key('named.species_name') }} as wanted_key,
        {{ match_key('recorded.species') }} as recorded_key,
        jaro_winkler_similarity(wanted_key, recorded_key) + contains(recorded_key, wanted_key)::integer as likeness
    from named
    inner join {{ ref('analysis_species') }} as recorded using (index_id)
)

select
    index_id,
    species_name,
    not bool_or(is_target) as leaves_no_species,
    'species ''' || species_name || ''' matches nothing in the catches; the nearest names are '''
    || array_to_string(list(species order by likeness desc, species asc)[:3], ''', ''') || '''' as message
from compared
group by index_id, species_name
having not bool_or(wanted_key = recorded_key)
