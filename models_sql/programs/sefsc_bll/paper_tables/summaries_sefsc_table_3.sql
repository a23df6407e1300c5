with steps as (
    select steps.*
    from {{ ref('indices_selection_steps') }} as steps
    inner join {{ ref('indices_status') }} using (index_id, version)
    where steps.index_id = 'sefsc_bll' and not steps.is_withheld
),

run_numbers as (
    select distinct step as model_run from steps
),

-- The paper repeats a submodel's last run while the other goes on.
runs as (
    select run_numbers.model_run, steps.*
    from run_numbers
    inner join steps on run_numbers.model_run >= steps.step
    qualify steps.step = max(steps.step) over (partition by run_numbers.model_run, steps.submodel)
),

grid as (
    select distinct run_numbers.model_run, steps.term, steps.origin
    from run_numbers
    cross join steps
),

presence as (
    select * from runs
    where submodel = 'presence'
),

positive as (
    select * from runs
    where submodel = 'positive'
)

select
    grid.model_run,
    grid.term as effect,
    presence.num_df as binomial_num_df,
    presence.den_df as binomial_den_df,
    round(presence.chi_square, 2) as binomial_chi_square,
    round(presence.f_value, 2) as binomial_f_value,
    round(presence.chi_square_p_value, 4) as binomial_pr_chi_square,
    round(presence.p_value, 4) as binomial_pr_f,
    round(presence.aic, 2) as binomial_aic,
    if(presence.num_df is null, coalesce(presence.decision, 'Dropped'), null) as binomial_remark,
    positive.num_df as lognormal_num_df,
    positive.den_df as lognormal_den_df,
    round(positive.f_value, 2) as lognormal_f_value,
    round(positive.p_value, 4) as lognormal_pr_f,
    round(positive.aic, 2) as lognormal_aic,
    if(positive.num_df is null, coalesce(positive.decision, 'Dropped'), null) as lognormal_remark,
    grid.origin
from grid
left join presence using (model_run, term)
left join positive using (model_run, term)
order by grid.model_run, grid.term <> 'year', grid.term
