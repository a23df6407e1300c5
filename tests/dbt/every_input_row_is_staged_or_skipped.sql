select row_id from {{ ref('raw_rows') }}
anti join {{ ref('stg_rows') }} using (row_id)
where not is_skipped
