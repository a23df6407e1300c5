"""Checks of the choices that remain the analyst's: which factors to offer, and in what form."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from sandbar.errors import SandbarError
from sandbar.stats import remedies
from sandbar.stats.classic.fit import ratio
from sandbar.stats.classic.selection import Choice
from sandbar.stats.curves import Curve
from sandbar.stats.health.check import Findings, Result, none_of
from sandbar.stats.health.confounding import share_between
from sandbar.stats.health.levels import stuck_result
from sandbar.stats.method import variables_of

# Several factors are tested in two submodels, and a faint bend does little harm.
CURVATURE_ALPHA = 0.001
CURVES = [{"degree": 2}, {"spline": 4}]
MIN_SHARE_OF_EFFORT = 0.5
EFFORT_NAMES = {"hooks", "effort"}


def stuck_levels(found: Findings) -> Result | None:
    if "presence" not in found.estimator.choices:
        return None
    stuck = found.estimator.choices["presence"].fit.stuck
    n_sets = int(found.estimator.choices["presence"].part.sample.n_sets[~stuck.is_free].sum())
    return stuck_result(found, stuck, n_sets)


def curvature(found: Findings) -> Result | None:
    straight = [name for name, factor in found.factors.items() if factor.type == "continuous" and not factor.is_curved]
    if not straight:
        return None
    bent, settings = [], {}
    for name in straight:
        for submodel, choice in found.estimator.choices.items():
            was_offered = any(row["term"] == name for row in choice.steps) or name in choice.fixed
            if was_offered and (curve := _best_curve(choice, name)):
                bent.append(f"{name} ({submodel}, {'kept' if name in choice.fixed else 'dropped'})")
                if name not in settings or "spline" in curve:
                    settings[name] = remedies.write_factor(name, found.factors[name], **curve)
    remedy = f"Let the factor bend: {' and '.join(settings.values()) or 'give it a degree or a spline'}."
    return none_of(f"Continuous factors that a curve fits better than a line (p < {CURVATURE_ALPHA})", bent, remedy)


def _best_curve(choice: Choice, name: str) -> dict[str, int] | None:
    """The plainest curve that beats a line, beside the chosen main effects."""
    part, variables = choice.part, choice.part.sample.variables
    terms = [*(term for term in choice.fixed if name not in variables_of(term)), name]
    best, chosen = None, None
    for keys in [{}, *CURVES]:
        curves = variables.curves | {name: Curve.of(variables.column(name)[part.group_of_row], **keys)}
        curved = replace(part, sample=replace(part.sample, variables=replace(variables, curves=curves)))
        try:
            fit = curved.fit(terms, near=best or choice.fit)
        except SandbarError:
            continue
        if best is None:
            best = fit
        elif (df := fit.rank - best.rank) > 0:
            scale = max(fit.scale, 1) if part.sample.is_binomial else fit.scale
            if special.fdtrc(df, fit.residual_df, ratio(best.deviance - fit.deviance, df * scale)) < CURVATURE_ALPHA:
                best, chosen = fit, keys
    return chosen


def effort_in_one_submodel(found: Findings) -> Result | None:
    """More effort raises presence and lowers the CPUE of positive sets, so correcting one alone bends the trend."""
    if len(found.estimator.choices) < 2:
        return None
    lopsided, settings = [], []
    for submodel, other in (("presence", "positive"), ("positive", "presence")):
        lacking = found.estimator.choices[other]
        names = [
            name
            for name in found.estimator.choices[submodel].chosen_factors
            if name not in lacking.fixed + lacking.random
        ]
        names = [name for name in names if _is_effort(found, name)]
        lopsided += [f"{name} ({submodel})" for name in names]
        if names := [name for name in names if name not in lacking.passed_over]:
            settings.append(remedies.write("fixed", [*lacking.forced, *names], other))
    remedy = "Keep effort in both submodels or in neither" + (f": {' and '.join(settings)}." if settings else ".")
    return none_of("Measures of effort that are a factor of one submodel only", lopsided, remedy)


def _is_effort(found: Findings, name: str) -> bool:
    factor, data = found.factors[name], found.data
    if (factor.column or name) in EFFORT_NAMES:
        return True
    if "effort" not in data or not (data["effort"] > 0).all() or not np.ptp(data["effort"]):
        return False
    log_effort = np.log(data["effort"].to_numpy(dtype=float))
    if factor.type == "continuous":
        share = np.corrcoef(data[name].to_numpy(dtype=float), log_effort)[0, 1] ** 2
    else:
        share = share_between(log_effort, pd.factorize(data[name])[0])
    # Soak is effort wherever it is a part of it, even the lesser one.
    return bool(share >= (0.1 if "soak" in (factor.column or name) else MIN_SHARE_OF_EFFORT))
