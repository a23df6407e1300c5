"""Forward selection by deviance."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from scipy import special

from sandbar.stats.classic.fit import ratio
from sandbar.stats.classic.obstacles import finer_terms
from sandbar.stats.classic.selection.choice import Choice, Row
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.terms import Obstacle, distinct

ObstacleOf = Callable[[str], Obstacle | None]


def select_forward(choice: Choice, candidates: list[str]) -> None:
    def obstacle_of(term: str) -> Obstacle | None:
        return None if term == YEAR else choice.exhaustion or choice.obstacle(term, choice.fixed)

    part, main_effects = choice.part, [term for term in candidates if ":" not in term]
    choice.fit = part.fit(choice.forced)
    if choice.method.year_first or YEAR in (part.settings.fixed or []):
        grow(choice, [YEAR], obstacle_of, is_forced=True)
    has_stopped = _grow_finest_first(choice, [YEAR, *main_effects], obstacle_of)
    if YEAR not in choice.fixed:
        _force_year(choice)
    if not has_stopped:
        pairs = [":".join(pair) for pair in combinations(choice.chosen_factors, 2)]
        listed = [term for term in candidates if term not in main_effects]
        allowed = [term for term in listed if set(variables_of(term)) <= set(choice.fixed)]
        grow(choice, distinct(allowed if listed else pairs, [*choice.fixed, *part.settings.random]), obstacle_of)
    choice.fullest = choice.fit


def _force_year(choice: Choice) -> None:
    next(row for row in reversed(choice.steps) if row["term"] == YEAR)["decision"] = "forced"
    choice.passed_over.pop(YEAR, None)
    chosen, fit = choice.fixed, choice.attempt([*choice.fixed, YEAR])
    if isinstance(fit, SubmodelFit):
        choice.fit = fit
        return
    # Within years, a chosen term foretells the catch. It is that term that must go.
    choice.fit = choice.part.fit([YEAR, *choice.forced])
    for term, obstacle in choice.admit(distinct(chosen, besides=choice.forced), order=chosen).items():
        choice.pass_over(term, obstacle)


def _grow_finest_first(choice: Choice, pool: list[str], obstacle_of: ObstacleOf) -> bool:
    """A factor waits until those nested in it have been tried, and have lost."""
    while pool := distinct(pool, besides=choice.fixed):
        finer = {term: finer_terms(choice.part, term, pool) for term in pool}
        if grow(choice, [term for term in pool if not finer[term]], obstacle_of):
            return True
        if not any(finer.values()):
            break
        has_had_turn = {term for terms in finer.values() for term in terms if not finer[term]}
        pool = [term for term in pool if term not in has_had_turn and term not in choice.passed_over]
    return False


def grow(choice: Choice, pool: list[str], obstacle_of: ObstacleOf, is_forced: bool = False) -> bool:
    """Adds the best term of the pool for as long as the forward rule allows. Says whether a stopping term was kept."""
    method = choice.method
    null_per_df = choice.part.fit([]).deviance_per_df if pool else np.nan
    while pool:
        choice.step += 1
        trials: dict[str, tuple[Row, SubmodelFit]] = {}
        for term in pool:
            trial = obstacle_of(term) or choice.attempt([*choice.fixed, term])
            if isinstance(trial, Obstacle):
                choice.pass_over(term, trial)
            else:
                choice.steps.append({"step": choice.step, "term": term} | _test(choice.fit, trial, null_per_df))
                trials[term] = choice.steps[-1], trial
        if not trials:
            break
        # Rounding leaves a tie between two equivalent terms to their priority.
        best, fit = max(
            (trials[term] for term in choice.by_priority(list(trials))),
            key=lambda trial: round(np.nan_to_num(trial[0]["delta_pct"], nan=-1e9), 8),
        )
        is_significant = best["p_value"] < method.alpha
        is_stopping = not is_forced and not best["delta_pct"] >= method.min_gain
        if not is_forced and (not is_significant or (is_stopping and not method.keep_stopping_term)):
            break
        best["decision"], choice.fit = "forced" if is_forced else "added", fit
        if is_stopping:
            return True
        pool = [term for term in trials if term != best["term"]]
    return False


def _test(current: SubmodelFit, trial: SubmodelFit, null_per_df: float) -> Row:
    if trial.part.sample.is_binomial:
        chi_square = current.deviance - trial.deviance
    elif trial.deviance == 0 < current.deviance:
        chi_square = np.inf
    else:
        chi_square = trial.part.sample.n * np.log(ratio(current.deviance, trial.deviance))
    num_df = current.residual_df - trial.residual_df
    return {
        "decision": "not_added",
        "num_df": num_df,
        "residual_df": trial.residual_df,
        "deviance": trial.deviance,
        "deviance_per_df": trial.deviance_per_df,
        "pct_diff": 100 * (1 - ratio(trial.deviance_per_df, null_per_df)),
        "delta_pct": 100 * ratio(current.deviance_per_df - trial.deviance_per_df, null_per_df),
        "chi_square": chi_square,
        "p_value": special.chdtrc(num_df, max(chi_square, 0)) if num_df else np.nan,
        "aic": trial.aic,
    }
