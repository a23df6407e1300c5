"""Forward selection: add the term that lowers deviance per degree of freedom most, for as long as the rule allows.

The *forward rule* asks that a term's likelihood ratio test have p < alpha, and that the term lower deviance/df by at
least `min_gain` percent of the null model's. With `keep_stopping_term`, the first significant term that misses
`min_gain` is kept too. That is the *stopping term*, and selection ends with it.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from scipy import special

from sandbar.stats.classic.model_fit import ratio
from sandbar.stats.classic.obstacles import factors_nested_in, is_interaction
from sandbar.stats.classic.selection.state import Selection, TableRow, Trial
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.terms import Obstacle, distinct

# Gains that agree to this many decimals are a tie, so that rounding error cannot choose between equivalent terms.
GAIN_DECIMALS = 8
# A term whose gain is undefined ranks below every other.
UNDEFINED_GAIN = -1e9

# A function that returns what keeps a term out of a selection's current model, or None if nothing does.
FindObstacle = Callable[[Selection, str], Obstacle | None]


def select_forward(selection: Selection, candidates: list[str]) -> None:
    """Adds main effects, among which year competes, and then interactions. Year is added even if it loses."""
    submodel = selection.submodel
    selection.fit = submodel.fit(selection.forced)
    is_year_listed = YEAR in (submodel.settings.fixed or [])
    if selection.method.year_first or is_year_listed:
        _add_year_first(selection)

    main_effects = [term for term in candidates if not is_interaction(term)]
    kept_stopping_term = _add_main_effects(selection, [YEAR, *main_effects])
    if YEAR not in selection.fixed:
        _add_year_last(selection)
    if not kept_stopping_term:
        add_by_forward_rule(selection, _interactions_to_try(selection, candidates), _find_fixed_obstacle)
    selection.largest_fit = selection.fit


def add_by_forward_rule(selection: Selection, candidates: list[str], find_obstacle: FindObstacle) -> bool:
    """Adds the best candidate for as long as the forward rule allows. Returns whether a stopping term was kept."""
    if not candidates:
        return False
    method = selection.method
    null_fit = selection.submodel.fit([])
    while candidates:
        trials = _try_candidates(selection, candidates, find_obstacle, null_fit)
        if not trials:
            break
        best_term = _term_with_largest_gain(selection, trials)
        best = trials[best_term]
        is_significant = best.row["p_value"] < method.alpha
        gains_enough = best.row["delta_pct"] >= method.min_gain
        if not is_significant:
            break
        if not gains_enough and not method.keep_stopping_term:
            break

        best.row["decision"] = "added"
        selection.fit = best.fit
        if not gains_enough:
            return True
        candidates = [term for term in trials if term != best_term]
    return False


def _find_fixed_obstacle(selection: Selection, term: str) -> Obstacle | None:
    if term == YEAR:
        return None
    return selection.perfect_fit_obstacle() or selection.obstacle_to(term, selection.fixed)


def _add_year_first(selection: Selection) -> None:
    """Adds year whatever its test says, and records the test."""
    null_fit = selection.submodel.fit([])
    trials = _try_candidates(selection, [YEAR], _find_fixed_obstacle, null_fit)
    if YEAR in trials:
        trials[YEAR].row["decision"] = "forced"
        selection.fit = trials[YEAR].fit


def _add_year_last(selection: Selection) -> None:
    """Adds year after it has lost, since an index cannot do without it."""
    year_rows = [row for row in selection.steps if row["term"] == YEAR]
    year_rows[-1]["decision"] = "forced"
    selection.passed_over.pop(YEAR, None)

    chosen = selection.fixed
    outcome = selection.try_fit([*chosen, YEAR])
    if isinstance(outcome, SubmodelFit):
        selection.fit = outcome
        return

    # Within years, a chosen term predicts the catch exactly. It is that term that must go, and not year.
    selection.fit = selection.submodel.fit([YEAR, *selection.forced])
    refused = selection.add_all_possible(distinct(chosen, besides=selection.forced), display_order=chosen)
    for term, obstacle in refused.items():
        selection.pass_over(term, obstacle)


def _add_main_effects(selection: Selection, candidates: list[str]) -> bool:
    """Adds main effects by the forward rule. Returns whether a stopping term was kept.

    A factor waits until the factors that are nested in it have been tried: area competes only after station.
    """
    candidates = distinct(candidates, besides=selection.fixed)
    while candidates:
        nested_in = {term: factors_nested_in(selection.submodel, term, candidates) for term in candidates}
        ready = [term for term in candidates if not nested_in[term]]
        kept_stopping_term = add_by_forward_rule(selection, ready, _find_fixed_obstacle)
        if kept_stopping_term:
            return True
        if ready == candidates:
            break

        # The finer factors that have just had their turn make way for those that were waiting for them.
        finer_factors = set().union(*nested_in.values())
        finished = finer_factors.intersection(ready).union(selection.passed_over)
        remaining = [term for term in candidates if term not in finished]
        candidates = distinct(remaining, besides=selection.fixed)
    return False


def _interactions_to_try(selection: Selection, candidates: list[str]) -> list[str]:
    """Returns the user's interactions whose factors were all chosen or, if the user lists none, all chosen pairs."""
    listed = [term for term in candidates if is_interaction(term)]
    if listed:
        interactions = [term for term in listed if set(variables_of(term)) <= set(selection.fixed)]
    else:
        interactions = [":".join(pair) for pair in combinations(selection.chosen_factors, 2)]
    return distinct(interactions, besides=[*selection.fixed, *selection.submodel.settings.random])


def _try_candidates(
    selection: Selection, candidates: list[str], find_obstacle: FindObstacle, null_fit: SubmodelFit
) -> dict[str, Trial]:
    """Begins a step: fits and records the current model plus each candidate, and returns those that could be fitted."""
    selection.step += 1
    trials = {}
    for term in candidates:
        outcome = find_obstacle(selection, term) or selection.try_fit([*selection.fixed, term])
        if isinstance(outcome, Obstacle):
            selection.pass_over(term, outcome)
            continue
        test = _deviance_test(selection.fit, outcome, null_fit)
        row = {"step": selection.step, "term": term, "decision": "not_added", **test}
        selection.steps.append(row)
        trials[term] = Trial(outcome, row)
    return trials


def _term_with_largest_gain(selection: Selection, trials: dict[str, Trial]) -> str:
    def gain(term: str) -> float:
        return round(np.nan_to_num(trials[term].row["delta_pct"], nan=UNDEFINED_GAIN), GAIN_DECIMALS)

    # `max` takes the first of equals, so a tie goes to the term of highest priority.
    return max(selection.by_priority(list(trials)), key=gain)


def _deviance_test(current: SubmodelFit, larger: SubmodelFit, null_fit: SubmodelFit) -> TableRow:
    """Returns the columns of the papers' deviance tables, for a model with one term more than the current one.

    `pct_diff` is the fall in deviance/df from the null model, as a percentage. `delta_pct` is the new term's part.
    """
    num_df = current.residual_df - larger.residual_df
    chi_square = _likelihood_ratio(current, larger)
    p_value = np.nan
    if num_df != 0:
        p_value = special.chdtrc(num_df, max(chi_square, 0))
    return {
        "num_df": num_df,
        "residual_df": larger.residual_df,
        "deviance": larger.deviance,
        "deviance_per_df": larger.deviance_per_df,
        "pct_diff": 100 * (1 - ratio(larger.deviance_per_df, null_fit.deviance_per_df)),
        "delta_pct": 100 * ratio(current.deviance_per_df - larger.deviance_per_df, null_fit.deviance_per_df),
        "chi_square": chi_square,
        "p_value": p_value,
        "aic": larger.aic,
    }


def _likelihood_ratio(current: SubmodelFit, larger: SubmodelFit) -> float:
    """Returns chi-square from the two deviances: D0 - D1 for a binomial model, and n ln(D0 / D1) for a normal one."""
    sample = larger.submodel.sample
    if sample.is_binomial:
        return current.deviance - larger.deviance
    if larger.deviance == 0 and current.deviance > 0:
        return np.inf
    return sample.n * np.log(ratio(current.deviance, larger.deviance))
