"""An estimator is one way of estimating an index. This module says what each is given and what it provides."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sandbar.stats.design import Design
from sandbar.stats.method import YEAR, Factor, Method
from sandbar.stats.sample import Array, Variables
from sandbar.stats.terms import Obstacle

if TYPE_CHECKING:
    from sandbar.stats.classic.model_fit import ModelFit
    from sandbar.stats.spatial.mesh import Mesh
    from sandbar.stats.spatial.space import Space

# A curve is tabulated at this many points, between these quantiles of the sets. Beyond them it rests on few data.
SMOOTH_POINTS = 50
SMOOTH_QUANTILES = (0.01, 0.99)


@dataclass(frozen=True)
class Inputs:
    """These are the checked data and settings from which an estimator is built."""

    # There is one row for each set.
    data: pd.DataFrame
    factors: Mapping[str, Factor]
    method: Method
    # These are the year and the factors of each set.
    variables: Variables
    # A CPUE is the catch of this much effort.
    per: float
    # The domain has one row for each cell, with its area in the column AREA.
    domain: pd.DataFrame | None
    mesh: "Mesh | None"
    # A long fit calls this with a few words on how far it has come.
    progress: Callable[[str], None]
    # A refit keeps the index's mesh and grid, since new ones would move it too.
    space: "Space | None" = None


class Estimator:
    """An estimator fits an index when it is built, and computes the tables below when they are read.

    A subclass overrides the tables that it has, and the others stay empty. `IndexFit` offers each under the same
    name, and describes its rows.
    """

    # The series has a row for each year with an estimate.
    series: pd.DataFrame
    # This is the covariance of the logs of those estimates, in the shape (years, years).
    covariance: Array
    # The CV of these years has no part from presence.
    years_without_zeros: Collection[int] = ()
    # These are the fitted submodels of a classic index, by name.
    models: Mapping[str, "ModelFit"] = MappingProxyType({})
    # This says, by submodel and term, why a candidate could not be tried.
    passed_over: Mapping[str, Mapping[str, Obstacle]] = MappingProxyType({})
    # This is the geometry of a model with fields.
    space: "Space | None" = None
    # These health checks are run besides those that every index has.
    checks: Sequence[Callable[[Any], Any]] = ()

    def series_before(self, year: int) -> pd.DataFrame:
        """Returns the series that the same terms give when they are fitted to the earlier years alone."""
        raise NotImplementedError

    @property
    def terms(self) -> pd.DataFrame:
        """This table lists the terms of the final model."""
        return pd.DataFrame()

    @property
    def selection_steps(self) -> pd.DataFrame:
        """This table records how the fixed terms were chosen."""
        return pd.DataFrame()

    @property
    def mixed_model_comparisons(self) -> pd.DataFrame:
        """This table records how the random terms were chosen."""
        return pd.DataFrame()

    @property
    def coefficients(self) -> pd.DataFrame:
        """This table holds the fixed effects."""
        return pd.DataFrame()

    @property
    def type3_tests(self) -> pd.DataFrame:
        """This table holds a test of each fixed term."""
        return pd.DataFrame()

    @property
    def smooths(self) -> pd.DataFrame:
        """This table holds the effect of each curved factor."""
        return pd.DataFrame()

    @property
    def variance_components(self) -> pd.DataFrame:
        """This table holds the variances of the random terms."""
        return pd.DataFrame()

    @property
    def parameters(self) -> pd.DataFrame:
        """This table holds the parameters of a likelihood model's family and random terms."""
        return pd.DataFrame()

    @property
    def fit_statistics(self) -> pd.DataFrame:
        """This table holds the measures of fit, such as AIC."""
        return pd.DataFrame()

    @property
    def residuals(self) -> pd.DataFrame:
        """This table holds the residuals, with the position of each one's set in the column `row`."""
        return pd.DataFrame()

    @property
    def zeros(self) -> pd.DataFrame:
        """This table compares the observed and expected numbers of sets without a catch."""
        return pd.DataFrame()

    @property
    def influence(self) -> pd.DataFrame:
        """This table holds the influence of each term in each year."""
        return pd.DataFrame()

    @property
    def steps(self) -> pd.DataFrame:
        """This table holds the index as each term is added."""
        return pd.DataFrame()

    @property
    def strata(self) -> pd.DataFrame:
        """This table holds the sets of each year and stratum of a stratified index."""
        return pd.DataFrame()

    @property
    def mesh_vertices(self) -> pd.DataFrame:
        """This table holds the vertices of a spatial model's mesh."""
        return pd.DataFrame()

    @property
    def mesh_triangles(self) -> pd.DataFrame:
        """This table holds the triangles of a spatial model's mesh."""
        return pd.DataFrame()

    @property
    def predictions(self) -> pd.DataFrame:
        """This table holds a spatial model's CPUE in each cell and year."""
        return pd.DataFrame()

    @property
    def centres(self) -> pd.DataFrame:
        """This table holds a spatial model's centre of gravity in each year."""
        return pd.DataFrame()


def with_limits(years: Array, estimate: Array, cv: Array, multiplier: float, **parts: Array) -> pd.DataFrame:
    """Returns a series with its lognormal confidence limits, both as it is and scaled to a mean of 1.

    The limits are I / C and I C, where C = exp(multiplier sqrt(ln(1 + CV^2))). The `parts` become further columns.
    """
    log_se = np.sqrt(np.log1p(cv**2))
    limit_factor = np.exp(multiplier * log_se)
    lcl = estimate / limit_factor
    ucl = estimate * limit_factor
    mean = estimate.mean()
    # A lognormal index has 1 taken from it, so its mean can be too low to scale by.
    if mean <= 0:
        mean = np.nan
    return pd.DataFrame(
        {
            YEAR: years,
            **parts,
            "estimate": estimate,
            "cv": cv,
            "lcl": lcl,
            "ucl": ucl,
            "scaled": estimate / mean,
            "scaled_lcl": lcl / mean,
            "scaled_ucl": ucl / mean,
        }
    )


def by_submodel(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Stacks the tables of several submodels, and puts their names in a first column, `submodel`."""
    stacked = pd.concat(tables, names=["submodel"])
    return stacked.reset_index(level="submodel").reset_index(drop=True)


def smooth_terms(design: Design, beta: Array, covariance: Array) -> pd.DataFrame:
    """Tabulates each curved factor's effect about its mean, with its standard error, on the scale of the link."""
    # The empty table gives the result its columns and their types when no factor is curved.
    tables = [pd.DataFrame({"factor": pd.Series(dtype=str), "value": [], "effect": [], "se": []})]
    for position, block in enumerate(design.fixed):
        is_curved_main_effect = block.term in block.covariates and block.width > 1
        if not is_curved_main_effect:
            continue
        values = design.patterns.column(block.term)
        n_sets = design.sum_by_pattern(design.sample.n_sets)
        lowest, highest = np.quantile(values, SMOOTH_QUANTILES, weights=n_sets, method="inverted_cdf")
        grid = np.linspace(lowest, highest, SMOOTH_POINTS)

        every_column = np.zeros((SMOOTH_POINTS, len(design.block_of_column)))
        every_column[:, design.block_of_column == position] = block.covariates[block.term].evaluate(grid)
        contrasts = every_column[:, design.kept]
        effect = contrasts @ beta
        variance = ((contrasts @ covariance) * contrasts).sum(axis=1)
        tables.append(pd.DataFrame({"factor": block.term, "value": grid, "effect": effect, "se": np.sqrt(variance)}))
    return pd.concat(tables, ignore_index=True)
