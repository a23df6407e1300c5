{{ config(materialized='view') }}

select
    survey_id,
    set_id,
    map {
        'region': region, 'hook': hook, 'time_of_day': time_of_day, 'operation': operation, 'series': series
    } as attributes
from {{ ref('stg_sefsc_bll__sets') }}
union all
select
    survey_id,
    set_id,
    map {
        'area': area, 'season': season, 'time_of_day': time_of_day, 'hook_type': hook_type,
        'hook_size': hook_size, 'bait': bait, 'target': target,
        'depth_ft': depth_ft::varchar, 'soak_hours': soak_hours::varchar
    } as attributes
from {{ ref('stg_observer__sets') }}
union all
select
    survey_id,
    set_id,
    map { 'area': area } as attributes
from {{ ref('stg_coastspan_se__sets') }}
union all
select
    survey_id,
    set_id,
    map { 'area': area } as attributes
from {{ ref('stg_coastspan_ne__sets') }}
union all
select
    survey_id,
    set_id,
    map {
        'hooks': hooks::varchar, 'sets_per_day': sets_per_day::varchar,
        'report_delay_days': report_delay_days::varchar, 'hook_distance_ft': hook_distance_ft::varchar,
        'season': season, 'subregion': subregion, 'fishery_status': fishery_status
    } as attributes
from {{ ref('stg_logbook__sets') }}
