{{ config(severity='warn') }}

select * from {{ ref('quality_warnings') }}
