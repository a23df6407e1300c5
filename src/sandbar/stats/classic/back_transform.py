"""From each submodel's year means on the link scale to its part of the index."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.method import YEAR, Method
from sandbar.stats.sample import Array


def finney(t: Array, m: int) -> Array:
    """Finney's g, summed as a series because scipy's hyp0f1 overflows at large m."""
    term, total = np.ones_like(t), np.ones_like(t)
    for k in range(1, 1000):
        term = term * m**2 * t / ((m + 1) * (m + 2 * k - 2) * k)
        total = total + term
        if (np.abs(term) <= 1e-17 * np.abs(total)).all():
            break
    return total


@np.errstate(over="ignore", invalid="ignore")
def lognormal_mean(log_mean: Array, s2: Array, sigma2: Any, m: int, method: Method) -> Array:
    """`s2` is the variance of the log mean, `sigma2` the residual variance and `m` the year effect's df."""
    if method.back_transform == "plain":
        return np.exp(log_mean + sigma2 / 2)
    return np.exp(log_mean) * finney((m + 1) / (2 * m) * (sigma2 - s2), m)


@np.errstate(over="ignore", invalid="ignore")
def positive_means(fit: SubmodelFit, method: Method) -> pd.DataFrame:
    """By year: the log mean and its standard error, and the mean CPUE with its variance."""
    means = fit.year_means()
    log_mean, s2, m = means["mean"].to_numpy(), means["se"].to_numpy() ** 2, int(means["df"].iloc[0])
    c = lognormal_mean(log_mean, s2, fit.scale, m, method)
    if method.back_transform == "plain":
        variance = c**2 * (s2 + fit.scale**2 / (2 * fit.residual_df))
    else:
        variance = c**2 - np.exp(log_mean) ** 2 * finney((m + 1) / m * (fit.scale - 2 * s2), m)
    return pd.DataFrame({"log_mean": log_mean, "log_se": means["se"], "mean": c, "variance": variance})


def probabilities(fit: SubmodelFit | None, years: Array) -> tuple[Array, Array]:
    """The probability of a catch in each year, and its variance.

    It is 1 in a year with no zero, and 0 in one whose only catches are at a level where every set has one.
    """
    p, variance = np.ones(len(years)), np.zeros(len(years))
    if fit is not None:
        p[np.isin(years, fit.part.sample.variables.column(YEAR)) & ~np.isin(years, fit.stuck.full_years)] = 0
        logits = fit.year_means().reindex(years)
        at = logits["mean"].notna().to_numpy()
        p[at] = special.expit(logits["mean"].to_numpy()[at])
        variance[at] = (p[at] * (1 - p[at]) * logits["se"].to_numpy()[at]) ** 2
    return p, variance
