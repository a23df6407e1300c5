"""From the submodels' year means to the index, its variance and its limits."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sandbar.errors import TooLittleDataError
from sandbar.stats import remedies
from sandbar.stats.classic.back_transform import positive_means, probabilities
from sandbar.stats.classic.jackknife import jackknife_variance
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.contrasts import mean_contrasts
from sandbar.stats.estimator import with_limits
from sandbar.stats.method import YEAR, Method
from sandbar.stats.sample import Array

# Every published delta-lognormal series has limits at 2 log-scale standard errors.
LIMIT_MULTIPLIER = 2.0
# The one published lognormal series has 1.96: its printed CVs and limits rule out 2.
LOG_LIMIT_MULTIPLIER = 1.96


def combine(fits: Mapping[str, SubmodelFit], method: Method, n_sets: int) -> pd.DataFrame:
    """The index in each year that has one. `n_sets` counts those that neither submodel uses too."""
    means = positive_means(fits["positive"], method)
    p, var_p = probabilities(fits.get("presence"), means.index.to_numpy())
    means, p, var_p = means[p > 0], p[p > 0], var_p[p > 0]
    years, (log_mean, log_se, c, var_c) = means.index.to_numpy(), means.to_numpy().T
    _require_sound(years, c, var_c, method)

    uncorrected = np.exp(log_mean + log_se**2 / 2)
    variance = var_c * p**2 + c**2 * var_p
    if method.variance == "jackknife":
        variance = jackknife_variance(fits, method, years, c, p, n_sets)
    elif method.covariance == "pearson" and np.ptp(p) > 1e-9 and np.ptp(np.log(uncorrected)) > 1e-9:
        variance += 2 * p * c * np.corrcoef(p, uncorrected)[0, 1] * np.sqrt(var_p * var_c)
    if method.model == "delta_lognormal":
        return _with_limits(years, {"presence": p, "positive_mean": c}, c * p, variance)
    margin = LOG_LIMIT_MULTIPLIER * log_se
    parts = {"log_mean": log_mean, "log_se": log_se, "log_lcl": log_mean - margin, "log_ucl": log_mean + margin}
    return _with_limits(years, parts, c - 1, variance)


def _require_sound(years: Array, c: Array, var_c: Array, method: Method) -> None:
    if not len(years):
        raise TooLittleDataError("too little data: every catch is at a level where every set has one")
    # With very few degrees of freedom Finney's unbiased estimators can leave their range.
    is_sound = (c > 0) & (var_c >= 0) & np.isfinite(var_c)
    if not is_sound.all():
        plain = f", or {remedies.write('back_transform', 'plain')}" * (method.back_transform == "finney")
        raise TooLittleDataError(
            f"the mean of {years[~is_sound][0]} is too uncertain for the bias correction; "
            f"use fewer terms or raise min_positives{plain}"
        )


def _with_limits(years: Array, parts: dict[str, Array], estimate: Array, variance: Array) -> pd.DataFrame:
    cv = np.sqrt(variance) / np.where(estimate > 0, estimate, np.nan)
    return with_limits(years, estimate, cv, LIMIT_MULTIPLIER, **parts)


def log_covariance(fits: Mapping[str, SubmodelFit], series: pd.DataFrame) -> Array:
    """The years' correlations by the delta method, at the variances that the CVs state."""
    years, covariance = series[YEAR].to_numpy(), np.zeros((len(series), len(series)))
    for name, fit in fits.items():
        if model := fit.model:
            codes, contrast, _ = mean_contrasts(model.design, YEAR, fit.part.settings.weights)
            rows = pd.DataFrame(contrast, index=model.design.patterns.values[YEAR][codes]).reindex(years, fill_value=0)
            slopes = rows.to_numpy() * (1 - series[["presence"]].to_numpy() if name == "presence" else 1)
            covariance += model.scale * slopes @ model.design_covariance @ slopes.T
    # Every year's bias correction rests on the one residual variance.
    covariance += fits["positive"].scale ** 2 / (2 * fits["positive"].residual_df)
    scale = np.sqrt(np.log1p(series["cv"].to_numpy() ** 2) / np.diag(covariance).clip(min=1e-300))
    return covariance * np.outer(scale, scale)
