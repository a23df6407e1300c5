-- depends_on: {{ ref('quality_input_check') }}

with sets as (
    select
        sets.* exclude (attributes),
        -- Twice as fast as map_concat. What was read wins over what was derived.
        map_from_entries(list_concat(
            list_filter(map_entries(derived.attributes), lambda entry: not map_contains(sets.attributes, entry.key)),
            map_entries(sets.attributes)
        )) as attributes
    from {{ ref('stg_sets') }} as sets
    left join {{ ref('stg_derived_attributes') }} as derived using (survey_id, set_id)
),

bad_sets as (
    select distinct survey_id, set_id from {{ ref('quality_bad_rows') }}
)

select
    sets.survey_id,
    sets.set_id,
    sets.year,
    sets.set_date,
    sets.latitude,
    sets.longitude,
    sets.depth_m,
    sets.soak_minutes,
    coalesce(sets.attributes['hooks']::double, sets.hooks) as hooks,
    month(sets.set_date)::integer as month,
    if(surveys.region_column is null, 'All', coalesce(sets.attributes[surveys.region_column], 'Unknown')) as region,
    sets.attributes['vessel'] as vessel_id,
    sets.attributes,
    bad_sets.set_id is not null as has_bad_row,
    surveys.origin,
    sets.x_km,
    sets.y_km
from sets
inner join {{ ref('config_surveys') }} as surveys using (survey_id)
left join bad_sets using (survey_id, set_id)
