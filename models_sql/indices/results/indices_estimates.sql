with years as (
    {{ version_results('estimates', has_year=true) }}
)

select
    * exclude (is_withheld),
    nominal_cpue / avg(nominal_cpue) filter (where estimate is not null) over (partition by index_id, version)
        as nominal_scaled,
    is_withheld
from years
order by index_id, version, year
