"""The random terms: first those that the user asks for, then the chosen factors' interactions with year.

The key `year_interactions` names the rule for the second kind. With `deviance` they are chosen by the forward rule,
as if they were fixed. With `likelihood_ratio` the best is added for as long as -2 res log L falls significantly.
"""

from scipy import special

from sandbar.stats.classic.model_fit import ModelFit
from sandbar.stats.classic.obstacles import random_obstacle, separation_obstacle
from sandbar.stats.classic.selection.forward import add_by_forward_rule
from sandbar.stats.classic.selection.state import Selection, TableRow, Trial
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.method import YEAR
from sandbar.stats.terms import NOT_CONVERGED, Obstacle, distinct, refusal

# Chi-squares that agree to this many decimals are a tie, since each criterion comes from an iteration.
CHI_SQUARE_DECIMALS = 4


def add_random_terms(selection: Selection) -> None:
    """Adds the random terms to a selection whose fixed terms have been chosen."""
    if selection.fit.model is None:
        # Every set is at a separated level, so nothing is left to vary.
        return
    submodel = selection.submodel
    rule = selection.method.year_interactions
    requested = distinct(submodel.settings.random)
    if rule == "none" and not requested:
        return

    year_interactions = [f"{YEAR}:{factor}" for factor in selection.chosen_factors]
    candidates = distinct(year_interactions, besides=[*selection.fixed, *requested])
    if rule == "deviance":
        # This needs a deviance, so it comes before the model has any random term.
        candidates = _choose_as_if_fixed(selection, candidates)

    if requested:
        _add_requested(selection, requested)
    base_label = " + ".join(requested) or "(none)"
    selection.comparisons.append(_comparison_row(0, base_label, selection.fit, "base"))

    if rule == "deviance":
        _add_without_test(selection, candidates)
    elif rule == "likelihood_ratio":
        _add_by_likelihood_ratio(selection, candidates)

    # The trials all treated the dispersion as the base model did. The final model decides for itself.
    if selection.random != requested and submodel.dispersion == "auto":
        fit = selection.fit
        selection.fit = submodel.fit(fit.fixed, fit.random, start_from=fit, penalty_sd=fit.penalty_sd)


def _add_requested(selection: Selection, requested: list[str]) -> None:
    """Adds the user's own random terms, and fails with a remedy if any of them cannot be fitted."""
    submodel = selection.submodel
    accepted: list[str] = []
    refused = {}
    for term in requested:
        if obstacle := random_obstacle(submodel, selection.fixed, accepted, term):
            refused[term] = obstacle
        else:
            accepted.append(term)
    if refused:
        raise refusal(submodel.name, "random", requested, refused)

    outcome = selection.try_fit(selection.fixed, requested)
    if isinstance(outcome, Obstacle):
        raise refusal(submodel.name, "random", requested, dict.fromkeys(requested, outcome))
    selection.fit = outcome


def _choose_as_if_fixed(selection: Selection, candidates: list[str]) -> list[str]:
    """Returns the candidates that the forward rule adds. Its steps are recorded, but the model is put back."""
    fit_before = selection.fit
    add_by_forward_rule(selection, candidates, _find_obstacle_as_if_fixed)
    chosen = [term for term in selection.fixed if term not in fit_before.fixed]
    selection.fit = fit_before
    return chosen


def _find_obstacle_as_if_fixed(selection: Selection, term: str) -> Obstacle | None:
    submodel = selection.submodel
    if obstacle := random_obstacle(submodel, selection.fixed, [], term):
        return obstacle
    # Empty cells do not matter to a term that will be random, but a separated logistic fit has no deviance.
    if submodel.sample.is_binomial:
        return separation_obstacle(submodel, selection.fixed, term)
    return None


def _add_without_test(selection: Selection, terms: list[str]) -> None:
    """Adds each of the terms that can be fitted, one to a step."""
    for step, term in enumerate(terms, start=1):
        trials = _try_candidates(selection, [term], step)
        if term in trials:
            _accept(selection, trials[term])


def _add_by_likelihood_ratio(selection: Selection, candidates: list[str]) -> None:
    """Adds the candidate that lowers -2 res log L most, for as long as the fall is significant."""
    step = 1
    while candidates:
        trials = _try_candidates(selection, candidates, step)
        if not trials:
            return
        best_term = _term_with_largest_fall(selection, trials)
        is_significant = trials[best_term].row["p_value"] < selection.method.alpha
        if not is_significant:
            return
        _accept(selection, trials[best_term])
        candidates = [term for term in trials if term != best_term]
        step += 1


def _try_candidates(selection: Selection, candidates: list[str], step: int) -> dict[str, Trial]:
    """Fits and records the current model plus each random candidate, and returns those that could be fitted."""
    current = _model_of(selection.fit)
    # Two criteria can be compared only if both estimate the dispersion, or neither does.
    dispersion = "fixed" if current.is_scale_fixed else "estimated"
    trials = {}
    for term in candidates:
        obstacle = random_obstacle(selection.submodel, selection.fixed, selection.random, term)
        outcome = obstacle or selection.try_fit(selection.fixed, [*selection.random, term], dispersion)
        if isinstance(outcome, SubmodelFit) and outcome.penalty_sd != selection.fit.penalty_sd:
            # A penalized criterion cannot be compared with a plain one.
            outcome = Obstacle(NOT_CONVERGED, f"with {term}, a curve has no usable estimate")
        if isinstance(outcome, Obstacle):
            selection.pass_over_random(term, outcome, step)
            continue
        chi_square = current.m2_res_loglik - _model_of(outcome).m2_res_loglik
        row = _comparison_row(step, term, outcome, "not_added")
        row["chi_square"] = chi_square
        # The term adds one variance, so the test has one degree of freedom.
        row["p_value"] = special.chdtrc(1, max(chi_square, 0))
        selection.comparisons.append(row)
        trials[term] = Trial(outcome, row)
    return trials


def _term_with_largest_fall(selection: Selection, trials: dict[str, Trial]) -> str:
    def fall(term: str) -> float:
        return round(trials[term].row["chi_square"], CHI_SQUARE_DECIMALS)

    # `max` takes the first of equals, so a tie goes to the term of highest priority.
    return max(selection.by_priority(list(trials)), key=fall)


def _accept(selection: Selection, trial: Trial) -> None:
    trial.row["decision"] = "added"
    selection.fit = trial.fit


def _model_of(fit: SubmodelFit) -> ModelFit:
    assert fit.model is not None, "random terms are tried only where some sets are fitted"
    return fit.model


def _comparison_row(step: int, term: str, fit: SubmodelFit, decision: str) -> TableRow:
    statistics = _model_of(fit).statistics()
    return {
        "step": step,
        "term": term,
        "decision": decision,
        "m2_res_loglik": statistics["m2_res_loglik"],
        "aic": statistics["aic"],
        "bic": statistics["bic"],
    }
