"""A factor is confounded with year if the data can hardly tell its effect from a change in abundance."""

import numpy as np
import pandas as pd

from sandbar.stats.design import MAX_LEVELS
from sandbar.stats.health.check import Findings, Result, passes_if_none
from sandbar.stats.method import YEAR
from sandbar.stats.sample import Array

# Above this share, a factor's standard error is more than twice what it would be if it were spread over the years.
MAX_SHARE_BY_YEAR = 0.8


def confounded_with_year(findings: Findings) -> Result | None:
    """Fails if year explains most of the variation in some factor, whether or not the model kept that factor."""
    if not findings.factors:
        return None
    year_of_set, _ = pd.factorize(findings.data[YEAR])
    confounded = []
    for name, factor in findings.factors.items():
        column = findings.data[name]
        if factor.type == "continuous":
            share = adjusted_r_squared(column.to_numpy(dtype=float), year_of_set)
        else:
            share = _share_of_category(column, year_of_set)
        if share > MAX_SHARE_BY_YEAR:
            confounded.append(f"{name} ({share:.0%})")
    remedy = (
        "The data can hardly tell such a factor's effect from a change in abundance, whether it is kept or not. "
        "Compare the index with and without it, or split the series where it changed."
    )
    return passes_if_none(f"Factors of which year foretells over {MAX_SHARE_BY_YEAR:.0%}", confounded, remedy)


def adjusted_r_squared(values: Array, groups: Array) -> float:
    """Returns the share of the values' variance that lies between groups, as an adjusted R-squared."""
    if np.ptp(values) == 0:
        return 0.0
    deviations = values - values.mean()
    group_sizes = np.bincount(groups)
    between_ss = (np.bincount(groups, deviations) ** 2 / group_sizes).sum()
    total_ss = deviations @ deviations
    return _adjusted(between_ss / total_ss, n=len(values), n_groups=len(group_sizes))


def _share_of_category(column: pd.Series, year_of_set: Array) -> float:
    """Returns the adjusted R-squared, on year, of the contrast of a category's levels that year predicts best.

    That is the square of the first canonical correlation, as correspondence analysis finds it.
    """
    level_of_set, _ = pd.factorize(column)
    n_years = year_of_set.max() + 1
    n_levels = level_of_set.max() + 1
    if n_years < 2 or n_levels < 2 or n_levels > MAX_LEVELS:
        return 0.0
    counts = np.zeros((n_years, n_levels))
    np.add.at(counts, (year_of_set, level_of_set), 1)
    standardized = counts / np.sqrt(np.outer(counts.sum(axis=1), counts.sum(axis=0)))
    # The largest singular value is always 1, and the next is the correlation.
    correlation = np.linalg.svd(standardized, compute_uv=False)[1]
    return _adjusted(correlation**2, n=len(year_of_set), n_groups=max(counts.shape))


def _adjusted(r_squared: float, n: int, n_groups: int) -> float:
    """Returns an R-squared less what so many groups would explain by chance."""
    if n <= n_groups:
        return np.nan
    return 1 - (1 - r_squared) * (n - 1) / (n - n_groups)
