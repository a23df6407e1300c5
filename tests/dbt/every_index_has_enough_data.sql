{{ config(severity='warn') }}

select index_id, message from {{ ref('indices_status') }}
where severity = 'warning'
