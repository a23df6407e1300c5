select unnest(publication, max_depth := 2) from {{ source('meta', 'last_build') }}
