"""Checks of the choices that remain the analyst's: which terms to offer, and in what form."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from sandbar.errors import SandbarError
from sandbar.stats import remedies
from sandbar.stats.classic.model_fit import ratio
from sandbar.stats.classic.selection import Selection
from sandbar.stats.classic.submodel import Submodel, SubmodelFit
from sandbar.stats.curves import Curve
from sandbar.stats.health.check import Findings, Result, passes_if_none
from sandbar.stats.health.confounding import adjusted_r_squared
from sandbar.stats.method import variables_of
from sandbar.stats.refit import Changes
from sandbar.words import listed

# The keys of a factor that give its shape.
Shape = dict[str, int]

STRAIGHT_LINE: Shape = {}
# The curves that are tried against a line, the simplest first.
CURVES: list[Shape] = [{"degree": 2}, {"spline": 4}]
# This is strict because several factors are tested in two submodels, and a faint bend does little harm.
CURVATURE_ALPHA = 0.001

EFFORT_COLUMNS = {"hooks", "effort"}
# Any other factor is a measure of effort if it explains this share of the variance of ln(effort).
MIN_SHARE_OF_EFFORT = 0.5
# Soak time is effort wherever it is a part of it, even the lesser part.
MIN_SHARE_OF_EFFORT_FOR_SOAK = 0.1


def variance_at_zero(findings: Findings) -> Result:
    """Lists the random terms whose variance is estimated at zero."""
    terms_at_zero = []
    for submodel_name, model in findings.estimator.models.items():
        for term, variance_ratio in model.variance_ratios.items():
            if variance_ratio == 0:
                terms_at_zero.append(f"{term} ({submodel_name})")
    remedy = "Drop the random term: it explains nothing, yet uses up degrees of freedom."
    return passes_if_none("Variances estimated at zero", terms_at_zero, remedy)


def curvature(findings: Findings) -> Result | None:
    """Lists the continuous factors that were offered as a straight line, but that a curve fits better."""
    straight_factors = {
        name: factor
        for name, factor in findings.factors.items()
        if factor.type == "continuous" and not factor.is_curved
    }
    if not straight_factors:
        return None

    descriptions = []
    shape_of_factor: dict[str, Shape] = {}
    for name in straight_factors:
        for submodel_name, selection in findings.estimator.selections.items():
            if not _was_offered(selection, name):
                continue
            curve = _best_curve(selection, name)
            if curve is None:
                continue
            decision = "kept" if name in selection.fixed else "dropped"
            descriptions.append(f"{name} ({submodel_name}, {decision})")
            # A factor has one shape in both submodels, so a spline wins over a polynomial.
            if name not in shape_of_factor or "spline" in curve:
                shape_of_factor[name] = curve

    curves = {name: straight_factors[name].model_copy(update=shape) for name, shape in shape_of_factor.items()}
    settings = " and ".join(remedies.write_factor(name, curve) for name, curve in curves.items())
    heading = f"Continuous factors that a curve fits better than a line (p < {CURVATURE_ALPHA})"
    result = passes_if_none(heading, descriptions, f"Let the factor bend: {settings or 'give it a spline'}.")
    changes = Changes(factors=curves, fixed=list(curves))
    return result._replace(sensitivity=findings.sensitivity(f"a curve for {listed(curves)}", changes))


def _was_offered(selection: Selection, name: str) -> bool:
    return name in selection.fixed or any(row["term"] == name for row in selection.steps)


def _best_curve(selection: Selection, name: str) -> Shape | None:
    """Returns the curve that a factor needs beside the other chosen terms, or None if a line will do.

    Each shape is tested against the best of the simpler ones.
    """
    other_terms = [term for term in selection.fixed if name not in variables_of(term)]
    best_fit = None
    best_curve = None
    for shape in [STRAIGHT_LINE, *CURVES]:
        submodel = _with_shape(selection.submodel, name, shape)
        try:
            fit = submodel.fit([*other_terms, name], start_from=best_fit or selection.fit)
        except SandbarError:
            continue
        if best_fit is None and fit.penalty_sd is not None:
            # The line had no finite estimate, and a curve that needed a penalty is no baseline for the next.
            return None
        if best_fit is None:
            best_fit = fit
        elif _fits_better(fit, best_fit):
            best_fit = fit
            best_curve = shape
    return best_curve


def _with_shape(submodel: Submodel, name: str, shape: Shape) -> Submodel:
    """Returns the submodel with another shape for one continuous factor."""
    variables = submodel.sample.variables
    value_of_set = variables.column(name)[submodel.group_of_set]
    curves = dict(variables.curves)
    curves[name] = Curve.of(value_of_set, **shape)
    sample = replace(submodel.sample, variables=replace(variables, curves=curves))
    return replace(submodel, sample=sample)


def _fits_better(larger: SubmodelFit, smaller: SubmodelFit) -> bool:
    """Says whether F = (fall in deviance) / (added df x scale) is significant."""
    added_df = larger.rank - smaller.rank
    if added_df <= 0:
        return False
    scale = larger.scale
    if larger.submodel.sample.is_binomial:
        # A dispersion below 1 would make the test too eager.
        scale = max(scale, 1)
    f_value = ratio(smaller.deviance - larger.deviance, added_df * scale)
    return special.fdtrc(added_df, larger.residual_df, f_value) < CURVATURE_ALPHA


def effort_in_one_submodel(findings: Findings) -> Result | None:
    """Lists the measures of effort that are a factor of one submodel and not of the other.

    More effort raises presence and lowers the CPUE of positive sets, so correcting only one of them bends the trend.
    """
    selections = findings.estimator.selections
    if "presence" not in selections:
        return None

    descriptions: list[str] = []
    settings = []
    to_share = []
    for submodel_name, other_name in (("presence", "positive"), ("positive", "presence")):
        other = selections[other_name]
        other_terms = [*other.fixed, *other.random]
        unshared = [name for name in selections[submodel_name].chosen_factors if name not in other_terms]
        unshared_effort = [name for name in unshared if _is_effort(findings, name)]
        descriptions.extend(f"{name} ({submodel_name})" for name in unshared_effort)
        # Forcing a term that the other submodel could not fit would fail the index.
        can_be_forced = [name for name in unshared_effort if name not in other.passed_over]
        to_share += can_be_forced
        if can_be_forced:
            settings.append(remedies.write("fixed", [*other.forced, *can_be_forced], other_name))

    remedy = "Keep effort in both submodels or in neither"
    if settings:
        remedy += f": {' and '.join(settings)}"
    result = passes_if_none("Measures of effort that are a factor of one submodel only", descriptions, f"{remedy}.")
    if not to_share:
        return result._replace(least_grade="caution")
    sensitivity = findings.sensitivity(f"keeping {listed(to_share)} in both submodels", Changes(fixed=to_share))
    return result._replace(sensitivity=sensitivity)


def _is_effort(findings: Findings, name: str) -> bool:
    """Says whether a factor measures effort, going by its column's name or by how much of the effort it explains."""
    factor = findings.factors[name]
    column = factor.column or name
    if column in EFFORT_COLUMNS:
        return True

    data = findings.data
    if "effort" not in data:
        return False
    if not (data["effort"] > 0).all() or np.ptp(data["effort"]) == 0:
        return False
    log_effort = np.log(data["effort"].to_numpy(dtype=float))
    if factor.type == "continuous":
        share_explained = np.corrcoef(data[name].to_numpy(dtype=float), log_effort)[0, 1] ** 2
    else:
        level_codes, _ = pd.factorize(data[name])
        share_explained = adjusted_r_squared(log_effort, level_codes)

    min_share = MIN_SHARE_OF_EFFORT_FOR_SOAK if "soak" in column else MIN_SHARE_OF_EFFORT
    return bool(share_explained >= min_share)
