select index_id, set_id, rule from {{ ref('quality_screening') }}
union
select index_id, unnest(untargeted_set_ids), 'targeting' from {{ ref('analysis_targeting') }}
