"""From the submodels' year means to the index, its variance and its limits.

With c the mean CPUE of a set with a catch, and p the probability of a catch, the delta-lognormal index is

    I = c p,    V(I) = V(c) p^2 + c^2 V(p).

A lognormal index models ln(CPUE + 1) and has no presence submodel, so p = 1 and I = c - 1.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from sandbar.errors import TooLittleDataError
from sandbar.stats import remedies
from sandbar.stats.classic.back_transform import plain_correction_variance, positive_means, presence_by_year
from sandbar.stats.classic.jackknife import jackknife_variance
from sandbar.stats.classic.model_fit import ModelFit
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.contrasts import mean_contrasts
from sandbar.stats.estimator import with_limits
from sandbar.stats.method import YEAR, Method
from sandbar.stats.sample import Array

# Every published delta-lognormal series has limits at 2 log-scale standard errors.
LIMIT_MULTIPLIER = 2.0
# The one published lognormal series has 1.96: its printed CVs and limits rule out 2.
LOG_LIMIT_MULTIPLIER = 1.96
# A series with a smaller range than this is constant but for rounding, and has no correlation with another.
MIN_RANGE_TO_CORRELATE = 1e-9
# A variance that is a divisor is kept above zero.
MIN_VARIANCE = 1e-300


class ClassicSeries(NamedTuple):
    # There is a row for each year with an estimate.
    series: pd.DataFrame
    # The jackknife could not refit the model without any one of the sets at these positions in the data.
    failed_deletions: list[int]


def combine(fits: Mapping[str, SubmodelFit], method: Method, n_sets: int) -> pd.DataFrame:
    """Returns the index in each year that has one. `n_sets` includes the sets that neither submodel uses."""
    return series_and_failures(fits, method, n_sets).series


def series_and_failures(fits: Mapping[str, SubmodelFit], method: Method, n_sets: int) -> ClassicSeries:
    """Returns what `combine` does, together with the deletions that a jackknife could not refit."""
    positive = positive_means(fits["positive"], method)
    presence = presence_by_year(fits.get("presence"), positive.index.to_numpy())

    has_estimate = presence.probability > 0
    p = presence.probability[has_estimate]
    var_p = presence.variance[has_estimate]
    positive = positive[has_estimate]
    years = positive.index.to_numpy()
    log_mean = positive["log_mean"].to_numpy()
    log_se = positive["log_se"].to_numpy()
    c = positive["mean"].to_numpy()
    var_c = positive["variance"].to_numpy()
    _require_valid_means(years, c, var_c, method)

    failed_deletions: list[int] = []
    if method.variance == "jackknife":
        variance, failed_deletions = jackknife_variance(fits, method, years, c, p, n_sets)
    else:
        variance = var_c * p**2 + c**2 * var_p
        if method.covariance == "pearson":
            # The two parts are taken to covary as their series do: Cov(c, p) = rho SE(c) SE(p).
            rho = _correlation_over_years(p, log_mean, log_se)
            variance += 2 * p * c * rho * np.sqrt(var_p * var_c)

    if method.family.has_presence_model:
        estimate = c * p
        components = {"presence": p, "positive_mean": c}
    else:
        estimate = c - 1
        half_width = LOG_LIMIT_MULTIPLIER * log_se
        components = {
            "log_mean": log_mean,
            "log_se": log_se,
            "log_lcl": log_mean - half_width,
            "log_ucl": log_mean + half_width,
        }
    cv = np.sqrt(variance) / np.where(estimate > 0, estimate, np.nan)
    return ClassicSeries(with_limits(years, estimate, cv, LIMIT_MULTIPLIER, **components), failed_deletions)


def _require_valid_means(years: Array, c: Array, var_c: Array, method: Method) -> None:
    if len(years) == 0:
        raise TooLittleDataError("too little data: every catch is at a level where every set has one")

    # With very few degrees of freedom, Finney's unbiased estimators can be negative or overflow.
    is_valid = (c > 0) & (var_c >= 0) & np.isfinite(var_c)
    if is_valid.all():
        return
    remedy = "use fewer terms or raise min_positives"
    if method.back_transform == "finney":
        remedy += f", or {remedies.write('back_transform', 'plain')}"
    raise TooLittleDataError(f"the mean of {years[~is_valid][0]} is too uncertain for the bias correction; {remedy}")


def _correlation_over_years(p: Array, log_mean: Array, log_se: Array) -> float:
    """Returns Pearson's correlation of p with exp(log mean + SE^2 / 2), or 0 if either series is constant."""
    positive_cpue = np.exp(log_mean + log_se**2 / 2)
    presence_varies = np.ptp(p) > MIN_RANGE_TO_CORRELATE
    cpue_varies = np.ptp(np.log(positive_cpue)) > MIN_RANGE_TO_CORRELATE
    if presence_varies and cpue_varies:
        return np.corrcoef(p, positive_cpue)[0, 1]
    return 0.0


def log_covariance(fits: Mapping[str, SubmodelFit], series: pd.DataFrame) -> Array:
    """Returns the covariance of ln(I) between the years of a series, with shape (years, years).

    The correlations come from the delta method: each submodel adds G Var(b) G', where G holds the derivatives of
    ln(I) by its coefficients b. The variances are then set to ln(1 + CV^2), so that they agree with the series.
    """
    years = series[YEAR].to_numpy()
    covariance = np.zeros((len(years), len(years)))
    for name, fit in fits.items():
        if fit.model is None:
            continue
        gradient = _year_contrasts(fit.model, fit.submodel.settings.weights, years)
        if name == "presence":
            # d ln(p) / d logit(p) = 1 - p
            gradient = gradient * (1 - series[["presence"]].to_numpy())
        covariance += fit.model.scale * gradient @ fit.model.design_covariance @ gradient.T
    # Every year's bias correction rests on the one residual variance.
    covariance += plain_correction_variance(fits["positive"])

    stated_variance = np.log1p(series["cv"].to_numpy() ** 2)
    rescaling = np.sqrt(stated_variance / np.diag(covariance).clip(min=MIN_VARIANCE))
    return covariance * np.outer(rescaling, rescaling)


def _year_contrasts(model: ModelFit, weights: str, years: Array) -> Array:
    """Returns the rows L for which L b is each year's mean. A year that the model lacks has a row of zeros."""
    year_codes, contrast, _ = mean_contrasts(model.design, YEAR, weights)
    fitted_years = model.design.patterns.values[YEAR][year_codes]
    return pd.DataFrame(contrast, index=fitted_years).reindex(years, fill_value=0).to_numpy()
