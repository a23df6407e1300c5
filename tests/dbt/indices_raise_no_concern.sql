{{ config(severity='warn') }}

select * from {{ ref('indices_summary') }}
where is_current and concern in ('serious', 'caution')
