select
    estimates.*,
    {{ index_title('latest.settings') }} as title,
    versions.species,
    versions.cpue_unit
from {{ ref('indices_estimates') }} as estimates
inner join {{ ref('indices_versions') }} as versions using (index_id, version)
left join {{ ref('config_index_settings') }} as latest using (index_id)
where versions.is_current
order by estimates.index_id, estimates.year
