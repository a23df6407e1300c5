{{ config(materialized='lean_view') }}

with pairs as (
    select
        one.combination_id, one.survey_id, one.index_id, one.kind,
        other.index_id as other_id,
        other.kind as other_kind
    from {{ ref('config_combinations') }} as one
    inner join {{ ref('config_combinations') }} as other using (combination_id, survey_id)
    where one.index_id < other.index_id
),

years as (
    select distinct index_id, year from {{ ref('analysis_sets') }}
    union all
    select 'papers.' || index_id, year from {{ ref('papers_indices') }}
),

-- A paper's sets are not known, so a year in common has to stand for them.
overlapping as (
    select pairs.* from pairs
    inner join years using (index_id)
    semi join years as others on pairs.other_id = others.index_id and years.year = others.year
    where 'paper' in (pairs.kind, pairs.other_kind)
    union
    select pairs.* from pairs
    inner join {{ ref('analysis_sets') }} as sets using (index_id, survey_id)
    semi join {{ ref('analysis_sets') }} as others on pairs.other_id = others.index_id and sets.set_id = others.set_id
)

select
    survey_id,
    combination_id as index_id,
    'members_share_sets' as check_name,
    index_id || ' and ' || other_id || ' come from the same sets, so they agree more than two surveys would, and '
    || 'the combination trusts them too much; keep one of them' as message
from overlapping
