select file_id, line from {{ ref('raw_cells') }}
where field <> '(skipped)'
except
select file_id, line from {{ ref('stg_rows') }}
