-- Each set that fails the soak rule, with its value.
select
    survey_id,
    set_id,
    value as soak_minutes
from quality.rule_failures
where rule = 'soak'
order by survey_id, set_id
