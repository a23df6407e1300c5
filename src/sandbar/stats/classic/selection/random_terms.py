"""The random terms: those that the user asks for, then the chosen factors' interactions with year."""

from scipy import special

from sandbar.stats.classic.fit import ModelFit
from sandbar.stats.classic.obstacles import random_obstacle, separation
from sandbar.stats.classic.selection.choice import Choice, Row
from sandbar.stats.classic.selection.forward import grow
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.method import YEAR
from sandbar.stats.terms import Obstacle, distinct


def add_random_terms(choice: Choice) -> None:
    rule, asked = choice.method.year_interactions, distinct(choice.part.settings.random)
    if choice.fit.model is None:  # Every set is at a stuck level, so nothing is left to vary.
        return
    pool = distinct([f"{YEAR}:{name}" for name in choice.chosen_factors], besides=[*choice.fixed, *asked])
    by_deviance = _choose_as_if_fixed(choice, pool) if rule == "deviance" else []
    _add_asked(choice, asked)
    if rule == "none" and not asked:
        return
    choice.comparisons.append(_comparison(0, " + ".join(asked) or "(none)", choice.fit, "base"))
    step = 1
    while rule == "likelihood_ratio" and (pool := _add_best(choice, step, pool, is_tested=True)):
        step += 1
    for step, term in enumerate(by_deviance, start=1):
        _add_best(choice, step, [term], is_tested=False)
    if choice.random != asked and choice.part.dispersion == "auto":
        choice.fit = choice.part.fit(choice.fixed, choice.random, near=choice.fit)


def _add_asked(choice: Choice, asked: list[str]) -> None:
    refused: dict[str, Obstacle] = {}
    for position, term in enumerate(asked):
        before = [other for other in asked[:position] if other not in refused]
        if obstacle := random_obstacle(choice.part, choice.fixed, before, term):
            refused[term] = obstacle
    if asked and not refused:
        fit = choice.attempt(choice.fixed, asked)
        if isinstance(fit, SubmodelFit):
            choice.fit = fit
        else:
            refused = dict.fromkeys(asked, fit)
    choice.refuse("random", asked, refused)


def _choose_as_if_fixed(choice: Choice, pool: list[str]) -> list[str]:
    part, fit = choice.part, choice.fit

    def obstacle_of(term: str) -> Obstacle | None:
        # Empty cells do not matter to a term that will be random, but a separated fit has no deviance.
        separated = separation(part, choice.fixed, term) if part.sample.is_binomial else None
        return random_obstacle(part, choice.fixed, [], term) or separated

    grow(choice, pool, obstacle_of)
    chosen, choice.fit = choice.fixed[len(fit.fixed) :], fit
    return chosen


def _add_best(choice: Choice, step: int, pool: list[str], is_tested: bool) -> list[str]:
    """Adds the term that lowers -2 res log L most, if it passes. Returns the terms still worth trying."""
    base, trials = _model(choice.fit), {}
    # Two criteria can be compared only if both estimate the dispersion, or neither does.
    dispersion = "fixed" if base.is_scale_fixed else "estimated"
    for term in pool:
        obstacle = random_obstacle(choice.part, choice.fixed, choice.random, term)
        trial = obstacle or choice.attempt(choice.fixed, [*choice.random, term], dispersion=dispersion)
        if isinstance(trial, Obstacle):
            choice.pass_over(term, trial, choice.comparisons, step)
            continue
        chi_square = base.m2_res_loglik - _model(trial).m2_res_loglik
        test = {"chi_square": chi_square, "p_value": special.chdtrc(1, max(chi_square, 0))}
        choice.comparisons.append(_comparison(step, term, trial, "not_added") | test)
        trials[term] = choice.comparisons[-1], trial
    if not trials:
        return []
    in_order = (trials[term] for term in choice.by_priority(list(trials)))
    best, fit = max(in_order, key=lambda trial: round(trial[0]["chi_square"], 4))
    if is_tested and not best["p_value"] < choice.method.alpha:
        return []
    best["decision"], choice.fit = "added", fit
    return [term for term in trials if term != best["term"]]


def _model(fit: SubmodelFit) -> ModelFit:
    assert fit.model is not None
    return fit.model


def _comparison(step: int, term: str, fit: SubmodelFit, decision: str) -> Row:
    statistics = _model(fit).statistics()
    criteria = {name: statistics[name] for name in ("m2_res_loglik", "aic", "bic")}
    return {"step": step, "term": term, "decision": decision, **criteria}
