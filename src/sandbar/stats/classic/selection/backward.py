"""Backward selection by type 3 tests."""

import numpy as np
from scipy import special

from sandbar.stats.classic.fit import ratio
from sandbar.stats.classic.selection.choice import Choice, Row
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.method import YEAR, variables_of


def select_backward(choice: Choice, candidates: list[str]) -> None:
    order, choice.step = [*choice.forced, *candidates], 1
    exhausted = choice.exhaustion
    waiting = dict.fromkeys(candidates, exhausted) if exhausted else choice.admit(candidates, order)
    for term, obstacle in waiting.items():
        choice.pass_over(term, obstacle)
    choice.fullest = choice.fit
    while True:
        rows = {row["term"]: row | {"step": choice.step, "decision": "kept"} for row in _tests(choice.fit)}
        choice.steps += rows.values()
        # A term without degrees of freedom is wholly explained by others.
        weakest = max(
            (rows[term] for term in reversed(choice.by_priority(list(rows))) if _may_drop(choice, term)),
            key=lambda row: np.nan_to_num(row["p_value"]) if row["num_df"] else np.inf,
            default=None,
        )
        if weakest is None or (weakest["num_df"] and not weakest["p_value"] >= choice.method.alpha):
            return
        weakest["decision"] = "dropped" if weakest["num_df"] else "aliased"
        choice.fit = choice.part.fit([term for term in choice.fixed if term != weakest["term"]], near=choice.fit)
        choice.step += 1
        # What the dropped term kept out, such as the coarser of two nested factors, now has its turn.
        waiting = choice.admit(list(waiting), order)


def _may_drop(choice: Choice, term: str) -> bool:
    return term != YEAR and term not in choice.forced and not any(_contains(other, term) for other in choice.fixed)


def _contains(other: str, term: str) -> bool:
    return set(variables_of(term)) < set(variables_of(other))


def _tests(fit: SubmodelFit) -> list[Row]:
    """Wald tests, but a likelihood ratio on all the sets for a factor with a stuck level, which Wald cannot see."""
    rows = {row["term"]: row for row in fit.model.type3_tests().to_dict("records")} if fit.model else {}
    for term in fit.fixed:
        if term not in rows or (term in fit.stuck.factors and not any(_contains(each, term) for each in fit.fixed)):
            rows[term] = _likelihood_ratio(fit, term)
    aic = fit.model.selection_aic if fit.model and not fit.stuck.levels else fit.aic
    return [row | {"aic": aic} for row in rows.values()]


def _likelihood_ratio(fit: SubmodelFit, term: str) -> Row:
    without = fit.part.fit([other for other in fit.fixed if other != term], near=fit)
    num_df, den_df = fit.rank - without.rank, fit.residual_df
    chi_square = ratio(max(without.deviance - fit.deviance, 0), fit.scale) if num_df else np.nan
    f_value = ratio(chi_square, num_df)
    return {
        **{"term": term, "num_df": num_df, "den_df": den_df, "chi_square": chi_square, "f_value": f_value},
        "p_value": special.fdtrc(num_df, den_df, f_value),
        "chi_square_p_value": special.chdtrc(num_df, chi_square),
    }
