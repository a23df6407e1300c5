"""Checks of the presence submodel."""

import numpy as np

from sandbar.stats import remedies
from sandbar.stats.classic.fitting import MAX_AUTO_DISPERSION
from sandbar.stats.classic.model_fit import ModelFit, ratio
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.health.check import Findings, Result, passes_if_none
from sandbar.stats.health.levels import separation_result
from sandbar.stats.health.sets import without_sets
from sandbar.stats.method import YEAR
from sandbar.stats.refit import Changes
from sandbar.stats.sample import Array

# A binomial dispersion should be 1. These limits allow a factor of 1.5 either way.
MIN_DISPERSION = 0.67
MAX_DISPERSION = 1.5
# However small the survey, an outcome is not listed unless the odds against it are above this.
MIN_ODDS_AGAINST = 100
# Where the dispersion is inflated, odds this many times shorter than usual are listed too.
INFLATED_ODDS_DIVISOR = 10
# exp() overflows a little above this.
MAX_LOG_ODDS = 700


def overdispersion(findings: Findings) -> Result | None:
    """Warns if presence varies more than a binomial model allows."""
    model: ModelFit | None = findings.estimator.models.get("presence")
    if model is None:
        return None
    dispersion = ratio(model.pearson_chi_square, model.residual_df)
    # A dispersion that is undefined, for want of degrees of freedom, passes.
    is_overdispersed = dispersion > MAX_DISPERSION
    message = f"Pearson chi-square over df of presence is {dispersion:.2f} (limit {MAX_DISPERSION})."
    remedy = "Look for a missing factor or a year interaction. On single sets, look at the very unlikely catches."
    # An estimated dispersion is already in the CV, and single sets cannot be overdispersed.
    sensitivity = None
    if model.is_scale_fixed and findings.method.presence.data == "cells":
        remedy = f"The CV is too small: {remedies.write('dispersion', 'estimated', 'presence')}."
        changes = Changes(settings={"presence": {"dispersion": "estimated"}})
        sensitivity = findings.sensitivity("an estimated dispersion", changes)
    return Result(not is_overdispersed, dispersion, message, remedy, sensitivity)


def underdispersion(findings: Findings) -> Result | None:
    """Warns if the estimated dispersion is well below 1, which makes the CV too small.

    That happens with few sets to a random level, where pseudo-likelihood takes chance for an effect.
    """
    model: ModelFit | None = findings.estimator.models.get("presence")
    if model is None or model.is_scale_fixed:
        return None
    message = f"The estimated dispersion of presence is {model.scale:.2f} (at least {MIN_DISPERSION})."
    remedy = f"The CV is too small: {remedies.write('dispersion', 'fixed', 'presence')}."
    sensitivity = findings.sensitivity("a dispersion of 1", Changes(settings={"presence": {"dispersion": "fixed"}}))
    return Result(model.scale >= MIN_DISPERSION, model.scale, message, remedy, sensitivity)


def unlikely_catches(findings: Findings) -> Result | None:
    """Lists the sets whose catch, or lack of one, is very unlikely under the presence model.

    The largest model of the selection is examined too, since one such set can cost a factor its place in the final one.
    """
    selection = findings.estimator.selections.get("presence")
    if selection is None:
        return None
    submodel = selection.submodel
    odds = np.maximum(_odds_against_outcome(selection.fit), _odds_against_outcome(selection.largest_fit))

    # Among n sets, one outcome at odds of n to 1 adds a whole unit to the dispersion.
    limit: float = len(odds)
    if _has_inflated_dispersion(selection.fit) or _has_inflated_dispersion(selection.largest_fit):
        limit /= INFLATED_ODDS_DIVISOR
    n_unlikely = np.count_nonzero(odds > max(limit, MIN_ODDS_AGAINST))

    descriptions = []
    least_likely_first = np.argsort(-odds)
    for set_number in least_likely_first[:n_unlikely]:
        position = submodel.positions[set_number]
        year = findings.data[YEAR].iloc[position]
        outcome = "a catch" if submodel.response[set_number] else "no catch"
        descriptions.append(f"{findings.name_of(position)} ({year}, {outcome} at odds of 1 in {odds[set_number]:.2g})")
    remedy = "Check those sets for a wrong depth, position or species. If they are right, band or curve the covariate."
    result = passes_if_none("Sets whose outcome is very unlikely under the presence model", descriptions, remedy)
    unlikely_rows = submodel.positions[least_likely_first[:n_unlikely]]
    return result._replace(sensitivity=without_sets(findings, unlikely_rows))


def stuck_levels(findings: Findings) -> Result | None:
    """Lists the separated levels, which have no catch or a catch on every set, and counts their sets."""
    selection = findings.estimator.selections.get("presence")
    if selection is None:
        return None
    separation = selection.fit.separation
    n_sets_left_out = int(selection.submodel.sample.n_sets[~separation.stays_in_fit].sum())
    return separation_result(findings, separation, n_sets_left_out)


def _odds_against_outcome(fit: SubmodelFit) -> Array:
    """Returns the odds against what happened on each set, or 0 for a set at a separated level."""
    submodel = fit.submodel
    groups = submodel.group_of_set
    logit = fit.eta[groups]
    log_odds_against = np.where(submodel.response, -logit, logit)
    # A cell of many sets has as many chances to hold one such outcome.
    odds = np.exp(log_odds_against.clip(max=MAX_LOG_ODDS)) / submodel.sample.trials[groups]
    return np.where(fit.separation.stays_in_fit[groups], odds, 0.0)


def _has_inflated_dispersion(fit: SubmodelFit) -> bool:
    if fit.model is None:
        return False
    return fit.model.pearson_chi_square > MAX_AUTO_DISPERSION * fit.model.residual_df
