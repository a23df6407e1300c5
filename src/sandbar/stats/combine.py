"""From the submodels' year means to the index, its variance and its limits."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special

from sandbar.errors import TooLittleDataError
from sandbar.stats.fit import ModelFit
from sandbar.stats.method import YEAR, Method
from sandbar.stats.sample import Array

# Every published delta-lognormal series has limits at 2 log-scale standard errors.
LIMIT_MULTIPLIER = 2.0
# The one published lognormal series has 1.96: its printed CVs and limits rule out 2.
LOG_LIMIT_MULTIPLIER = 1.96


def finney(t: Array, m: int) -> Array:
    """Finney's g, summed as a series because scipy's hyp0f1 overflows at large m."""
    term, total = np.ones_like(t), np.ones_like(t)
    for k in range(1, 1000):
        term = term * m**2 * t / ((m + 1) * (m + 2 * k - 2) * k)
        total = total + term
        if (np.abs(term) <= 1e-17 * np.abs(total)).all():
            break
    return total


def combine(fits: Mapping[str, ModelFit], method: Method) -> pd.DataFrame:
    """The index in each year of the positive submodel."""
    means = fits["positive"].least_squares_means(YEAR, method.positive.weights)
    years = means.index.to_numpy()
    log_mean, log_se = means["mean"].to_numpy(), means["se"].to_numpy()
    c, var_c = _back_transform(years, log_mean, log_se**2, fits["positive"].scale, int(means["df"].iloc[0]))
    if method.model == "lognormal":
        margin = LOG_LIMIT_MULTIPLIER * log_se
        parts = {
            "log_mean": log_mean,
            "log_se": log_se,
            "log_lcl": log_mean - margin,
            "log_ucl": log_mean + margin,
        }
        return _with_limits(years, parts, c - 1, var_c)

    p, var_p = np.ones_like(c), np.zeros_like(c)
    if "presence" in fits:
        logits = fits["presence"].least_squares_means(YEAR, method.presence.weights)
        at = np.searchsorted(years, logits.index.to_numpy())
        p[at] = special.expit(logits["mean"].to_numpy())
        var_p[at] = (p[at] * (1 - p[at]) * logits["se"].to_numpy()) ** 2
    variance = var_c * p**2 + c**2 * var_p
    uncorrected = np.exp(log_mean + log_se**2 / 2)
    if method.covariance == "pearson" and np.ptp(p) > 0 and np.ptp(uncorrected) > 0:
        variance += 2 * p * c * np.corrcoef(p, uncorrected)[0, 1] * np.sqrt(var_p * var_c)
    return _with_limits(years, {"presence": p, "positive_mean": c}, c * p, variance)


@np.errstate(over="ignore", invalid="ignore")
def _back_transform(years: Array, log_mean: Array, s2: Array, sigma2: float, m: int) -> tuple[Array, Array]:
    correction = finney((m + 1) / (2 * m) * (sigma2 - s2), m)
    spread = correction**2 - finney((m + 1) / m * (sigma2 - 2 * s2), m)
    # With very few degrees of freedom the unbiased estimators can leave their range.
    is_sound = (correction > 0) & (spread >= 0) & np.isfinite(spread)
    if not is_sound.all():
        raise TooLittleDataError(
            f"the mean of {years[~is_sound][0]} is too uncertain for the bias correction; "
            "use fewer terms or raise min_positives"
        )
    return np.exp(log_mean) * correction, np.exp(2 * log_mean) * spread


def _with_limits(years: Array, parts: dict[str, Array], estimate: Array, variance: Array) -> pd.DataFrame:
    cv = np.sqrt(variance) / np.where(estimate > 0, estimate, np.nan)
    spread = np.exp(LIMIT_MULTIPLIER * np.sqrt(np.log1p(cv**2)))
    lcl, ucl = estimate / spread, estimate * spread
    mean = estimate.mean() if estimate.mean() > 0 else np.nan
    scaled = {"scaled": estimate / mean, "scaled_lcl": lcl / mean, "scaled_ucl": ucl / mean}
    return pd.DataFrame({YEAR: years, **parts, "estimate": estimate, "cv": cv, "lcl": lcl, "ucl": ucl, **scaled})
