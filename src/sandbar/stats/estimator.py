"""What every way of estimating an index provides."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sandbar.stats.design import Design
from sandbar.stats.method import YEAR, Factor, Method
from sandbar.stats.sample import Array, Variables

if TYPE_CHECKING:
    from sandbar.stats.spatial.mesh import Mesh

SMOOTH_POINTS = 50


@dataclass(frozen=True)
class Inputs:
    data: pd.DataFrame
    factors: Mapping[str, Factor]
    method: Method
    variables: Variables
    per: float  # the effort that a CPUE is the catch of
    domain: pd.DataFrame | None  # with its areas under AREA
    mesh: "Mesh | None"
    progress: Callable[[str], None]


class Estimator:
    """Its attributes that are data frames are the index's tables, under the same names."""

    series: pd.DataFrame  # the years that have an estimate
    covariance: Array  # of the log of those estimates
    years_without_zeros: Collection[int] = ()  # whose CV has no part from presence
    checks: Sequence[Callable[[Any], Any]] = ()

    def series_before(self, year: int) -> pd.DataFrame:
        """With the same terms, fitted to the earlier years alone."""
        raise NotImplementedError


def with_limits(years: Array, estimate: Array, cv: Array, multiplier: float, **parts: Array) -> pd.DataFrame:
    """Lognormal limits, at so many log-scale standard errors."""
    spread = np.exp(multiplier * np.sqrt(np.log1p(cv**2)))
    lcl, ucl = estimate / spread, estimate * spread
    mean = estimate.mean() if estimate.mean() > 0 else np.nan
    scaled = {"scaled": estimate / mean, "scaled_lcl": lcl / mean, "scaled_ucl": ucl / mean}
    return pd.DataFrame({YEAR: years, **parts, "estimate": estimate, "cv": cv, "lcl": lcl, "ucl": ucl, **scaled})


def by_submodel(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["submodel"]).reset_index(level=0).reset_index(drop=True)


def smooth_terms(design: Design, beta: Array, covariance: Array) -> pd.DataFrame:
    """Each curved factor's effect about its mean, over all but the outer 1% of the sets at either end."""
    tables = [pd.DataFrame({"factor": pd.Series(dtype=str), "value": [], "effect": [], "se": []})]
    for position, block in enumerate(design.fixed):
        if block.term in block.covariates and block.width > 1:
            values = design.patterns.column(block.term)
            ends = np.quantile(values, [0.01, 0.99], weights=design.total(design.sample.n_sets), method="inverted_cdf")
            grid, rows = np.linspace(ends[0], ends[1], SMOOTH_POINTS), np.zeros((SMOOTH_POINTS, len(design.owner)))
            rows[:, design.owner == position] = block.covariates[block.term].at(grid)
            rows = rows[:, design.kept]
            se = np.sqrt((rows @ covariance * rows).sum(axis=1))
            tables.append(pd.DataFrame({"factor": block.term, "value": grid, "effect": rows @ beta, "se": se}))
    return pd.concat(tables, ignore_index=True)
