"""Factors that the data cannot tell from year."""

import numpy as np
import pandas as pd

from sandbar.stats.design import MAX_LEVELS
from sandbar.stats.health.check import Findings, Result, none_of
from sandbar.stats.method import YEAR
from sandbar.stats.sample import Array

# Above this share, a factor's standard error is more than twice what it would be if it were spread over the years.
MAX_SHARE_BY_YEAR = 0.8


def confounded_with_year(found: Findings) -> Result | None:
    if not found.factors:
        return None
    year = pd.factorize(found.data[YEAR])[0]
    shares = {name: _share_by_year(found, name, year) for name in found.factors}
    return none_of(
        f"Factors of which year foretells over {MAX_SHARE_BY_YEAR:.0%}",
        (f"{name} ({share:.0%})" for name, share in shares.items() if share > MAX_SHARE_BY_YEAR),
        "The data can hardly tell such a factor's effect from a change in abundance, whether it is kept or not. "
        "Compare the index with and without it, or split the series where it changed.",
    )


def _share_by_year(found: Findings, name: str, year: Array) -> float:
    """The R-squared of a covariate on year or, for a category, of the contrast that year foretells best."""
    if found.factors[name].type == "continuous":
        return share_between(found.data[name].to_numpy(dtype=float), year)
    level = pd.factorize(found.data[name])[0]
    counts = np.zeros((year.max() + 1, level.max() + 1))
    np.add.at(counts, (year, level), 1)
    if min(counts.shape) < 2 or counts.shape[1] > MAX_LEVELS:
        return 0.0
    standardized = counts / np.sqrt(np.outer(counts.sum(axis=1), counts.sum(axis=0)))
    return _adjusted(np.linalg.svd(standardized, compute_uv=False)[1] ** 2, len(year), max(counts.shape))


def share_between(values: Array, groups: Array) -> float:
    if not np.ptp(values):
        return 0.0
    centred, counts = values - values.mean(), np.bincount(groups)
    return _adjusted((np.bincount(groups, centred) ** 2 / counts).sum() / (centred @ centred), len(values), len(counts))


def _adjusted(share: float, n: int, n_groups: int) -> float:
    """Less what so many groups would explain by chance."""
    return 1 - (1 - share) * (n - 1) / (n - n_groups) if n > n_groups else np.nan
