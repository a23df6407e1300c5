"""These quick tests on the residuals say whether a refit is worth its time. The refit says whether it matters."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from sandbar.stats.curves import Curve
from sandbar.stats.health.check import Findings
from sandbar.stats.method import YEAR
from sandbar.stats.sample import Array

ALPHA = 0.01
# A presence residual can be enormous at one unlikely catch, which would then decide every test.
MAX_RESIDUAL = 4.0
# With more levels than this, year takes up little of their differences, and allowing for it would be slow.
MAX_LEVELS_ADJUSTED_FOR_YEAR = 300
# Relative to the rest, a direction this small is rounding.
ROUNDING = 1e-8


def residuals_follow(findings: Findings, values: Array, spline: int) -> bool:
    """Says whether, within years, the residuals of some submodel follow a spline of the sets' values."""
    for rows, residuals in _residuals_by_submodel(findings, of_single_sets=True):
        x = values[rows]
        if np.ptp(x) == 0:
            continue
        basis = pd.DataFrame(Curve.of(x, spline=spline).columns(x, np.ones(len(x))).values)
        year = findings.data[YEAR].to_numpy()[rows]
        within_years = (basis - basis.groupby(year).transform("mean")).to_numpy()
        # The cut-off keeps a column that year explains, and that is now mere rounding, from counting.
        u, singular_values, _ = np.linalg.svd(within_years, full_matrices=False)
        directions = u[:, singular_values > ROUNDING * np.linalg.norm(basis)]
        explained = np.sum((directions.T @ residuals) ** 2)
        if _is_significant(explained, directions.shape[1], residuals):
            return True
    return False


def residuals_differ_by_level(findings: Findings, levels: Array) -> bool:
    """Says whether, within years, some submodel's mean residual differs between the sets' levels of a column."""
    for rows, residuals in _residuals_by_submodel(findings, of_single_sets=True):
        year = findings.data[YEAR].to_numpy()[rows]
        counts = pd.crosstab(levels[rows], year).to_numpy()  # (levels, years)
        sums = pd.Series(residuals).groupby(levels[rows]).sum().to_numpy()
        if len(counts) > MAX_LEVELS_ADJUSTED_FOR_YEAR:
            explained = np.sum(sums**2 / counts.sum(axis=1))
            df = len(counts) - 1
        else:
            # This is the information on the levels that is left once each year has its own mean.
            information = np.diag(counts.sum(axis=1)) - (counts / counts.sum(axis=0)) @ counts.T
            eigenvalues, directions = np.linalg.eigh(information)
            is_estimable = eigenvalues > ROUNDING * len(rows)
            explained = np.sum((directions[:, is_estimable].T @ sums) ** 2 / eigenvalues[is_estimable])
            df = int(is_estimable.sum())
        if _is_significant(explained, df, residuals):
            return True
    return False


def residuals_differ_by_year_and_level(findings: Findings, factor: str) -> bool:
    """Says whether some submodel's mean residual differs between the combinations of year and a factor's level."""
    for rows, residuals in _residuals_by_submodel(findings, of_single_sets=False):
        year = findings.data[YEAR].to_numpy()[rows]
        level = findings.data[factor].to_numpy()[rows]
        groups = pd.Series(residuals).groupby([year, level])
        explained = (groups.sum() ** 2 / groups.size()).sum()
        df = groups.ngroups - len(set(year)) - len(set(level)) + 1
        if _is_significant(explained, df, residuals):
            return True

        # Levels that part steadily show far more clearly in a test of their slopes alone.
        calendar = pd.Series(year - year.mean())
        centred = calendar - calendar.groupby(level).transform("mean")
        cross_products = (centred * residuals).groupby(level).sum()
        squares = (centred**2).groupby(level).sum()
        has_slope = squares > 0
        explained = (cross_products[has_slope] ** 2 / squares[has_slope]).sum()
        if _is_significant(explained, has_slope.sum() - 1, residuals):
            return True
    return False


def _residuals_by_submodel(findings: Findings, of_single_sets: bool) -> Iterator[tuple[Array, Array]]:
    """Yields each submodel's positions in the data, and its centred residuals."""
    table = findings.estimator.residuals
    if table.empty:
        return
    for _, submodel in table.groupby("submodel"):
        if of_single_sets and (submodel["n_sets"] > 1).any():
            continue
        residuals = submodel["residual"].to_numpy()
        spread = residuals.std()
        if spread > 0:
            residuals = (residuals / spread).clip(-MAX_RESIDUAL, MAX_RESIDUAL)
            yield submodel["row"].to_numpy(), residuals - residuals.mean()


def _is_significant(explained: float, df: int, residuals: Array) -> bool:
    """This is the F test of a sum of squares with so many degrees of freedom."""
    residual_df = len(residuals) - df - 1
    unexplained = residuals @ residuals - explained
    if df < 1 or residual_df < 1 or unexplained <= 0:
        return False
    return bool(special.fdtrc(df, residual_df, (explained / df) / (unexplained / residual_df)) < ALPHA)
