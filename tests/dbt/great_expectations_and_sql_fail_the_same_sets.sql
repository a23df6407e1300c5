-- Waiting for a last model lets a failure stop the publishing, and not the indices that passed the gate.
-- depends_on: {{ ref('indices_versus_published') }}

with by_sql as (
    select survey_id, rule, count(*) as n_failing
    from {{ ref('quality_rule_failures') }}
    where index_id is null
    group by all
)

select results.survey_id, results.rule, results.unexpected_count, by_sql.n_failing, results.message
from {{ ref('quality_expectation_results') }} as results
left join by_sql using (survey_id, rule)
where results.stage = 'incoming' and results.unexpected_count is distinct from coalesce(by_sql.n_failing, 0)
