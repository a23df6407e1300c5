-- Three agencies spell the same six places, with or without "St.", "Sound" and apostrophes.
with spelled as (
    select
        *,
        regexp_replace(lower(attributes['area_name']), '[^a-z]', '', 'g') as letters
    from {{ ref('stg_sets') }}
    where survey_id = 'coastspan_se'
)

select
    survey_id,
    set_id,
    case
        when regexp_full_match(letters, 'bulls?(bay)?') then 'Bulls Bay'
        when regexp_full_match(letters, '(st|saint)helena(sound)?') then 'St. Helena Sound'
        when regexp_full_match(letters, '(st|saint)simons?(sound)?') then 'St. Simons Sound'
        when regexp_full_match(letters, '(st|saint)andrews?(sound)?') then 'St. Andrew Sound'
        when regexp_full_match(letters, 'cumberland(sound)?') then 'Cumberland Sound'
        when regexp_full_match(letters, 'nassau(sound)?') then 'Nassau Sound'
        else attributes['area_name']
    end as area
from spelled
