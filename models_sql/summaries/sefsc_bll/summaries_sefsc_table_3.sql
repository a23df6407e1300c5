with steps as (
    select steps.*
    from {{ ref('indices_selection_steps') }} as steps
    inner join {{ ref('indices_status') }} using (index_id, version)
    where steps.index_id = 'sefsc_bll' and not steps.is_withheld
),

-- The paper repeats a submodel's last run while the other goes on.
runs as (
    select
        all_runs.step as model_run,
        steps.*
    from (select distinct step from steps) as all_runs
    inner join (select submodel, max(step) as last_step from steps group by submodel) as ends on true
    inner join steps on ends.submodel = steps.submodel and least(all_runs.step, ends.last_step) = steps.step
),

grid as (
    select * from (select distinct model_run, origin from runs)
    cross join (select distinct term from steps)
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
left join (select * from runs where submodel = 'presence') as presence using (model_run, term)
left join (select * from runs where submodel = 'positive') as positive using (model_run, term)
order by grid.model_run, grid.term <> 'year', grid.term
