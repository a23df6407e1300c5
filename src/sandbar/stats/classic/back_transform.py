"""From each submodel's year means on the link scale to its part of the index.

The positive submodel gives c, the mean CPUE of a set with a catch. Presence gives p, the probability of a catch.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.method import YEAR, Method
from sandbar.stats.sample import Array

MAX_SERIES_TERMS = 1000
# A term that is this small beside the sum cannot change it in double precision.
SERIES_TOLERANCE = 1e-17


class Presence(NamedTuple):
    """The probability of a catch in each year, and its variance."""

    probability: Array
    variance: Array


def finney(t: Array, m: int) -> Array:
    """Returns Finney's (1941) function at m degrees of freedom, g(t) = 0F1(; m/2; m^2 t / (2 (m + 1))).

    It is summed as a series, because scipy's hyp0f1 overflows at large m.
    """
    term = np.ones_like(t)
    total = np.ones_like(t)
    for k in range(1, MAX_SERIES_TERMS):
        term = term * m**2 * t / ((m + 1) * (m + 2 * k - 2) * k)
        total = total + term
        if (np.abs(term) <= SERIES_TOLERANCE * np.abs(total)).all():
            break
    return total


# A mean that overflows is refused by `combine`, with a remedy.
@np.errstate(over="ignore", invalid="ignore")
def lognormal_mean(
    log_mean: Array, log_mean_variance: Array, residual_variance: Array | float, year_df: int, method: Method
) -> Array:
    """Returns the mean CPUE c, corrected for the bias of taking logs.

    With L the log mean, s^2 its variance, sigma^2 the residual variance and m the year effect's degrees of freedom,

        plain:    c = exp(L + sigma^2 / 2)
        finney:   c = exp(L) g((m + 1) / (2 m) (sigma^2 - s^2))    (Bradu and Mundlak 1970)
    """
    if method.back_transform == "plain":
        return np.exp(log_mean + residual_variance / 2)
    t = (year_df + 1) / (2 * year_df) * (residual_variance - log_mean_variance)
    return np.exp(log_mean) * finney(t, year_df)


@np.errstate(over="ignore", invalid="ignore")
def positive_means(fit: SubmodelFit, method: Method) -> pd.DataFrame:
    """Returns, by year, `log_mean` with its `log_se`, and the `mean` CPUE c with its `variance`.

    In the notation of `lognormal_mean`, and with d the residual degrees of freedom,

        plain:    V(c) = c^2 (s^2 + sigma^4 / (2 d))
        finney:   V(c) = c^2 - exp(2 L) g((m + 1) / m (sigma^2 - 2 s^2))
    """
    year_means = fit.year_means()
    log_mean = year_means["mean"].to_numpy()
    log_se = year_means["se"].to_numpy()
    log_mean_variance = log_se**2
    residual_variance = fit.scale
    year_df = int(year_means["df"].iloc[0])

    c = lognormal_mean(log_mean, log_mean_variance, residual_variance, year_df, method)
    if method.back_transform == "plain":
        variance = c**2 * (log_mean_variance + plain_correction_variance(fit))
    else:
        t = (year_df + 1) / year_df * (residual_variance - 2 * log_mean_variance)
        variance = c**2 - np.exp(log_mean) ** 2 * finney(t, year_df)
    columns = {"log_mean": log_mean, "log_se": log_se, "mean": c, "variance": variance}
    return pd.DataFrame(columns, index=year_means.index)


def plain_correction_variance(fit: SubmodelFit) -> float:
    """Returns the sampling variance of the bias correction sigma^2 / 2, which is sigma^4 / (2 d) at d residual df."""
    return fit.scale**2 / (2 * fit.residual_df)


def presence_by_year(fit: SubmodelFit | None, years: Array) -> Presence:
    """Returns p, the inverse logit of each year's mean, and its variance by the delta method, (p (1 - p) SE)^2.

    A year without a fitted mean has no variance. Its p is 1 if it has no zero, and 0 if its only catches are at a
    level where every set has one.
    """
    p = np.ones(len(years))
    variance = np.zeros(len(years))
    if fit is None:
        return Presence(p, variance)

    is_in_submodel = np.isin(years, fit.submodel.sample.variables.column(YEAR))
    is_left_without_zeros = np.isin(years, fit.separation.all_positive_years)
    # Of these years, the ones with a fitted mean get their p below.
    p[is_in_submodel & ~is_left_without_zeros] = 0

    year_means = fit.year_means().reindex(years)
    is_fitted = year_means["mean"].notna().to_numpy()
    fitted_p = special.expit(year_means["mean"].to_numpy()[is_fitted])
    logit_se = year_means["se"].to_numpy()[is_fitted]
    p[is_fitted] = fitted_p
    variance[is_fitted] = (fitted_p * (1 - fitted_p) * logit_se) ** 2
    return Presence(p, variance)
