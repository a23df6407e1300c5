"""The jackknife replicates of the positive submodel, from the exact deletion formulas of least squares.

Let C = (X'X)^-1. Deleting a set with design row x, residual e and leverage h = x'C x gives (Cook and Weisberg 1982)

    b_j   = b - C x e / (1 - h)
    C_j   = C + C x x'C / (1 - h)
    RSS_j = RSS - e^2 / (1 - h)

A year's log mean is then l'b_j, with variance sigma_j^2 l'C_j l, where l is the year's contrast without the set.
"""

from typing import NamedTuple

import numpy as np

from sandbar.errors import SandbarError
from sandbar.stats.classic.back_transform import lognormal_mean, positive_means
from sandbar.stats.classic.jackknife.batches import deletion_batches
from sandbar.stats.classic.jackknife.replicates import Replicates
from sandbar.stats.classic.model_fit import ModelFit
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.contrasts import mean_contrasts_without
from sandbar.stats.method import YEAR, Method
from sandbar.stats.sample import Array

# A leverage above this is 1 but for rounding: a coefficient rests on the set alone, and the formulas divide by zero.
MAX_LEVERAGE = 1 - 1e-8


class _PatternProducts(NamedTuple):
    """The parts of the formulas that are the same for all the sets of a pattern. Shapes are (patterns, years)."""

    # l'b
    log_mean: Array
    # l'C l
    unscaled_variance: Array
    # l'C x, which is how far the year's log mean moves when the set's response rises by 1.
    sensitivity: Array
    # h, with one value for each pattern.
    leverage: Array


def positive_replicates(fit: SubmodelFit, method: Method, years: Array) -> Replicates:
    """Returns the positive mean c of each year without each of the submodel's sets, with shape (sets, years)."""
    submodel = fit.submodel
    model = fit.model
    assert model is not None, "only a presence submodel can be left without sets"

    products = _pattern_products(model, submodel.settings.weights, years)
    pattern_of_set = model.design.pattern_of_group[submodel.group_of_set]
    leverage = products.leverage[pattern_of_set]
    sensitivity = products.sensitivity[pattern_of_set]
    residual = (submodel.response - model.eta[submodel.group_of_set])[:, None]

    needs_refit = leverage > MAX_LEVERAGE
    # This is 1 / (1 - h), or 0 for a set that needs a refit.
    inflation = 1 / np.where(needs_refit, np.inf, 1 - leverage)[:, None]
    residual_df = max(model.residual_df - 1, 1)
    rss = (model.deviance - residual**2 * inflation).clip(min=0)
    residual_variance = rss / residual_df
    log_mean = products.log_mean[pattern_of_set] - sensitivity * residual * inflation
    log_mean_variance = residual_variance * (products.unscaled_variance[pattern_of_set] + sensitivity**2 * inflation)
    replicates = lognormal_mean(log_mean, log_mean_variance, residual_variance, residual_df, method)

    # A year that loses its only catch has an index of zero. A lognormal index is c - 1, so there c is 1.
    mean_without_catch = 0.0 if method.family.has_presence_model else 1.0
    has_failed = np.zeros(len(replicates), dtype=bool)
    for set_number in np.flatnonzero(needs_refit).tolist():
        try:
            means = positive_means(fit.without_set(set_number), method)["mean"]
            replicates[set_number] = means.reindex(years, fill_value=mean_without_catch)
        except SandbarError:
            # A mean is no longer estimable. The value from the formulas stands, and a health check names the set.
            has_failed[set_number] = True
    return Replicates(replicates, failed_positions=submodel.positions[has_failed])


def _pattern_products(model: ModelFit, weights: str, years: Array) -> _PatternProducts:
    design = model.design
    covariance = model.design_covariance
    is_year_wanted = np.isin(np.unique(design.patterns.column(YEAR)), years)

    shape = (design.n_patterns, len(years))
    log_mean = np.empty(shape)
    unscaled_variance = np.empty(shape)
    sensitivity = np.empty(shape)
    leverage = np.empty(design.n_patterns)
    for patterns in deletion_batches(design, design.n_patterns):
        # A deletion changes the contrasts too, since they hold covariates' means and may hold levels' frequencies.
        one_row_each = np.ones(len(patterns))
        contrasts = mean_contrasts_without(design, YEAR, weights, patterns, one_row_each)[:, is_year_wanted]
        x = design.x[patterns].toarray()
        x_covariance = x @ covariance

        log_mean[patterns] = contrasts @ model.design_beta
        unscaled_variance[patterns] = ((contrasts @ covariance) * contrasts).sum(axis=2)
        # The axes are j for the deletion, y for the year and c for the coefficient.
        sensitivity[patterns] = np.einsum("jyc,jc->jy", contrasts, x_covariance)
        leverage[patterns] = (x_covariance * x).sum(axis=1)
    return _PatternProducts(log_mean, unscaled_variance, sensitivity, leverage)
