"""This health check says when the curves of a likelihood index were fitted with a penalty."""

import numpy as np

from sandbar.stats.health.check import Findings, Result, Sensitivity, passes_if_none
from sandbar.stats.likelihood.fit import Fit
from sandbar.stats.likelihood.penalty import curve_columns
from sandbar.stats.likelihood.random_effects import Key

# Every curve of the model gets the penalty. One is named if it leans on it at least this share as much as any does.
MIN_RELATIVE_RELIANCE = 0.1


def penalized_curves(findings: Findings) -> Result | None:
    """Lists the curves that had no usable estimate without a penalty."""
    estimator = findings.estimator
    model = estimator.fit.model
    if not model.has_curves:
        return None
    heading = "Curves with no finite or usable estimate, which were fitted with a penalty"
    remedy = (
        "This happens where a range of the covariate has no catch, and is harmless if the index hardly moves. "
        "Otherwise give the curve fewer columns, or remove that range with a rule."
    )
    if model.penalty_sd is None:
        return passes_if_none(heading, [], remedy)

    reliances = _reliance_on_penalty(estimator.fit)
    least_reliance = MIN_RELATIVE_RELIANCE * max(reliances.values())
    names = []
    for (predictor, term), reliance in reliances.items():
        if reliance >= least_reliance:
            names.append(f"{term} ({estimator.submodel_names[predictor]})")
    weaker = Sensitivity("a penalty a quarter as strong", lambda: estimator.series_with_penalty(2 * model.penalty_sd))
    return passes_if_none(heading, names, remedy)._replace(sensitivity=weaker)


def _reliance_on_penalty(fit: Fit) -> dict[Key, float]:
    """Returns, for each curve, the number of its parameters that the penalty determines in the place of the data.

    With V the covariance of beta, that is the curve's part of the trace of V P (Wood 2017, section 6.1.2).
    """
    model = fit.model
    n_fixed = model.problem.n_fixed
    diagonal = np.diag(fit.optimum.covariance[:n_fixed, :n_fixed] @ model.problem.penalty)
    reliances = {}
    for predictor, design in model.designs.items():
        own_diagonal = diagonal[model.beta_slices[predictor]]
        for term, columns in curve_columns(design).items():
            reliances[Key(predictor, term)] = own_diagonal[columns].sum()
    return reliances
