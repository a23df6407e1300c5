"""Backward selection: start with every candidate, and drop the least significant until all that are left pass alpha."""

from collections.abc import Sequence

import numpy as np

from sandbar.stats.classic.model_fit import TermTest, ratio
from sandbar.stats.classic.selection.state import Selection, TableRow
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.method import YEAR, variables_of


def select_backward(selection: Selection, candidates: list[str]) -> None:
    """Leaves the selection at the model from which no more terms can be dropped."""
    display_order = [*selection.forced, *candidates]
    selection.step = 1
    if obstacle := selection.perfect_fit_obstacle():
        kept_out = dict.fromkeys(candidates, obstacle)
    else:
        kept_out = selection.add_all_possible(candidates, display_order)
    for term, obstacle in kept_out.items():
        selection.pass_over(term, obstacle)
    selection.largest_fit = selection.fit

    while True:
        rows = _record_tests(selection)
        weakest = _term_to_drop(selection, rows)
        if weakest is None:
            return
        rows[weakest]["decision"] = "dropped" if rows[weakest]["num_df"] > 0 else "aliased"
        selection.fit = _fit_without(selection.fit, weakest)
        selection.step += 1
        # What the dropped term kept out, such as the coarser of two nested factors, now has its turn.
        kept_out = selection.add_all_possible(list(kept_out), display_order)


def _record_tests(selection: Selection) -> dict[str, TableRow]:
    """Tests every term of the current model, records each as kept, and returns the rows by term."""
    fit = selection.fit
    # With a separated level, the model lacks some sets, and only the submodel's AIC covers them all.
    aic = fit.aic
    if fit.model is not None and not fit.separation.levels:
        aic = fit.model.selection_aic

    rows = {}
    for term, test in _test_terms(fit).items():
        rows[term] = {**test, "aic": aic, "step": selection.step, "decision": "kept"}
    selection.steps.extend(rows.values())
    return rows


def _term_to_drop(selection: Selection, rows: dict[str, TableRow]) -> str | None:
    """Returns the term with the largest p-value at or above alpha, or None if there is none that may be dropped."""

    def weakness(term: str) -> float:
        # A term without degrees of freedom is wholly explained by the others, and goes first.
        if rows[term]["num_df"] == 0:
            return np.inf
        # A term that could not be tested stays.
        return np.nan_to_num(rows[term]["p_value"], nan=0.0)

    # `max` takes the first of equals, so a tie drops the term of lowest priority.
    lowest_priority_first = reversed(selection.by_priority(list(rows)))
    droppable = [term for term in lowest_priority_first if _may_drop(selection, term)]
    weakest = max(droppable, key=weakness, default=None)
    if weakest is not None and weakness(weakest) >= selection.method.alpha:
        return weakest
    return None


def _may_drop(selection: Selection, term: str) -> bool:
    if term == YEAR or term in selection.forced:
        return False
    return not _is_in_an_interaction(term, selection.fixed)


def _is_in_an_interaction(term: str, terms: Sequence[str]) -> bool:
    """Says whether one of the terms contains this one, as `area:gear` contains `area`."""
    variables = set(variables_of(term))
    return any(variables < set(variables_of(other)) for other in terms)


def _test_terms(fit: SubmodelFit) -> dict[str, TableRow]:
    """Returns a test of each fixed term, which is the type 3 Wald test wherever that can be used.

    The Wald test cannot see the sets at a separated level. A factor with such a level gets a likelihood ratio test on
    all the sets instead.
    """
    tests = {}
    if fit.model is not None:
        tests = {row["term"]: row for row in fit.model.type3_tests().to_dict("records")}
    for term in fit.fixed:
        is_separated_factor = term in fit.separation.factors and not _is_in_an_interaction(term, fit.fixed)
        if is_separated_factor or term not in tests:
            tests[term] = _likelihood_ratio_test(fit, term)._asdict()
    return tests


def _likelihood_ratio_test(fit: SubmodelFit, term: str) -> TermTest:
    """Tests a term by chi-square = (deviance without it - deviance with it) / dispersion."""
    reduced = _fit_without(fit, term)
    num_df = fit.rank - reduced.rank
    chi_square = np.nan
    if num_df != 0:
        chi_square = ratio(max(reduced.deviance - fit.deviance, 0), fit.scale)
    return TermTest.from_chi_square(term, chi_square, num_df, fit.residual_df)


def _fit_without(fit: SubmodelFit, term: str) -> SubmodelFit:
    other_terms = [other for other in fit.fixed if other != term]
    return fit.submodel.fit(other_terms, start_from=fit)
