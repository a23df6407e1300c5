-- Fails the build, after the other indices have been fitted and before anything is published.
select index_id, message from {{ ref('indices_status') }}
where severity = 'error'
