"""`fit_index` fits an abundance index to a data frame of sets, and `IndexFit` holds its results."""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from sandbar.stats import input_checks
from sandbar.stats.annual import annual_estimates, count_by_year
from sandbar.stats.estimator import Estimator, Inputs
from sandbar.stats.health import Findings, Health, check_health
from sandbar.stats.influence import summarize_influence
from sandbar.stats.method import YEAR, Factor, Method
from sandbar.stats.refit import Changes, changed_method, changed_sets, changed_space
from sandbar.stats.retrospective import Retrospective, peel_back
from sandbar.stats.sample import Array, Variables
from sandbar.stats.terms import Obstacle
from sandbar.stats.threads import one_thread
from sandbar.stats.trend import trends

if TYPE_CHECKING:
    from sandbar.stats.classic.model_fit import ModelFit
    from sandbar.stats.likelihood.estimator import Likelihood
    from sandbar.stats.likelihood.fit import Fit
    from sandbar.stats.spatial.mesh import Mesh
    from sandbar.stats.spatial.space import Space

Factors = Mapping[str, input_checks.FactorDescription]


def fit_index(
    data: pd.DataFrame,
    factors: Factors | None = None,
    *,
    per: float | None = None,
    domain: pd.DataFrame | None = None,
    **settings: Any,
) -> "IndexFit":
    """Fits an index to one row per set, with columns `year`, `cpue`, the factors and optionally `effort`.

    `factors` maps each name to "category", "continuous", or keys such as `{"type": "continuous", "degree": 2}`.
    `settings` are the statistical keys of an index in survey.yml, such as `selection="forward"`.

    A likelihood model needs the catch, which is `cpue * effort / per`; a column `catch` can stand for `per` or
    `cpue`. `domain` has a column `area` and any of the factors. A mesh is two CSV files, or two arrays.
    """
    factors = factors or {}
    method, mesh = input_checks.checked_settings(settings)
    if domain is not None:
        domain = input_checks.checked_domain(domain, factors)
    sets = input_checks.with_cpue(data, factors, per)
    if not (method.spatial and method.has_likelihood):
        return IndexFit(sets.data, factors, method, per=sets.per, domain=domain, mesh=mesh)

    from sandbar.stats.spatial.strays import without_strays

    kept, stray = without_strays(sets.data, domain, has_mesh=mesh is not None)
    return IndexFit(kept, factors, method, per=sets.per, domain=domain, mesh=mesh, stray_sets=stray)


class IndexFit:
    """This is a fitted index, with all its results.

    The models are chosen and fitted at once, and each table is computed when it is read. A table has the name of the
    warehouse's table that stores it, and is empty if this kind of index has no such result.

    `excluded_years` were sampled, but have no set in the data.

    Attributes:
        data: The sets, as they were checked.
        factors: The settings of each factor.
        method: The statistical settings.
        estimator: The object that did the fitting. Its attributes are not part of the public interface.
    """

    def __init__(
        self,
        data: pd.DataFrame,
        factors: Factors,
        method: Method,
        excluded_years: Collection[int] = (),
        *,
        per: float = 1,
        domain: pd.DataFrame | None = None,
        mesh: "Mesh | None" = None,
        progress: Callable[[str], None] = lambda _: None,
        stray_sets: pd.DataFrame | None = None,
        space: "Space | None" = None,
    ) -> None:
        method.check_against(factors)
        self.method = method
        self.factors = {name: input_checks.checked_factor(name, factor) for name, factor in factors.items()}
        self.data = input_checks.checked_sets(data, self.factors)
        self._excluded_years = list(excluded_years)
        self._stray_sets = stray_sets
        self._by_year = count_by_year(self.data)
        input_checks.require_enough_catches(self._by_year, method)

        has_catch = self.data["cpue"].to_numpy() > 0
        variables = Variables.from_frame(self.data, {YEAR: Factor(), **self.factors}).centred(has_catch)
        input_checks.refuse_undeclared_covariates(variables, method)

        self._inputs = Inputs(self.data, self.factors, method, variables, per, domain, mesh, progress, space)
        estimator_class = _estimator_class(method)
        self.estimator = one_thread(estimator_class)(self._inputs)

    # The index.

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The index has a row for each calendar year from the first to the last, with the year's `status`."""
        return annual_estimates(self._by_year, self._excluded_years, self.series, self.years_without_zeros)

    @property
    def series(self) -> pd.DataFrame:
        """The series has a row for each year with an estimate, with its CV and its confidence limits."""
        return self.estimator.series

    @property
    @one_thread
    def covariance(self) -> Array:
        """This is the covariance matrix of the log index, with a row and a column for each year of `series`."""
        return self.estimator.covariance

    @property
    def covariances(self) -> pd.DataFrame:
        """This table holds `covariance`, with a row for each pair of years."""
        years = self.series[YEAR].to_numpy()
        return pd.DataFrame(
            {
                YEAR: np.repeat(years, len(years)),
                "other_year": np.tile(years, len(years)),
                "covariance": self.covariance.ravel(),
            }
        )

    @property
    def years_without_zeros(self) -> Collection[int]:
        """These years have a catch on every set of the presence model, so their CV has no part from presence."""
        return self.estimator.years_without_zeros

    @cached_property
    def trends(self) -> pd.DataFrame:
        """This table has the annual, the overall and the recent change, each with its limits."""
        return trends(self.series)

    # The choice of terms.

    @property
    @one_thread
    def terms(self) -> pd.DataFrame:
        """This table has a row for each submodel and term of the final model, and says which are random."""
        return self.estimator.terms

    @property
    @one_thread
    def selection_steps(self) -> pd.DataFrame:
        """This table has a row for each submodel, step of selection and fixed term, with the decision on it."""
        return self.estimator.selection_steps

    @property
    @one_thread
    def mixed_model_comparisons(self) -> pd.DataFrame:
        """This table has a row for each submodel, step of selection and random term, with the decision on it."""
        return self.estimator.mixed_model_comparisons

    @property
    def passed_over(self) -> Mapping[str, Mapping[str, Obstacle]]:
        """This says, by submodel and term, why a candidate could not be tried."""
        return self.estimator.passed_over

    # The final model.

    @property
    def models(self) -> Mapping[str, "ModelFit"]:
        """These are the fitted submodels of a classic index, "presence" and "positive". Other indices have none."""
        return self.estimator.models

    @property
    def fit(self) -> "Fit | None":
        """This is the fitted model of a likelihood index, and is None for any other."""
        if not self.method.has_likelihood:
            return None
        return cast("Likelihood", self.estimator).fit

    @property
    @one_thread
    def coefficients(self) -> pd.DataFrame:
        """This table has a row for each submodel and fixed effect, measured from its factor's first level."""
        return self.estimator.coefficients

    @property
    @one_thread
    def type3_tests(self) -> pd.DataFrame:
        """This table has a Wald test for each submodel and fixed term."""
        return self.estimator.type3_tests

    @property
    @one_thread
    def smooths(self) -> pd.DataFrame:
        """This table has a row for each submodel, curved factor and point along its curve."""
        return self.estimator.smooths

    @property
    @one_thread
    def variance_components(self) -> pd.DataFrame:
        """This table has the variance of each random term and, in a classic submodel, that of the residuals."""
        return self.estimator.variance_components

    @property
    @one_thread
    def parameters(self) -> pd.DataFrame:
        """This table has a row for each parameter of a likelihood model's family and random terms."""
        return self.estimator.parameters

    @property
    @one_thread
    def fit_statistics(self) -> pd.DataFrame:
        """This table has measures of fit, such as AIC, for each classic submodel or for a whole likelihood model."""
        return self.estimator.fit_statistics

    @property
    @one_thread
    def strata(self) -> pd.DataFrame:
        """This table has a stratified index's sets, mean, variance and area, indexed by year and stratum."""
        return self.estimator.strata

    # Diagnostics.

    @property
    def concern(self) -> str:
        """This is the worst grade of any health check: `serious`, `caution`, or `none` if there are only notes."""
        return self._health.concern

    @property
    def health(self) -> pd.DataFrame:
        """This table has a row for each health check that applies, with its message, its remedy and its grade."""
        return self._health.checks

    @property
    def sensitivities(self) -> pd.DataFrame:
        """This table has the index as it would be with the remedy of each failed check, by year."""
        return self._health.sensitivities

    @cached_property
    @one_thread
    def _health(self) -> Health:
        findings = Findings(
            data=self.data,
            factors=self.factors,
            method=self.method,
            estimator=self.estimator,
            estimates=self.estimates,
            peels=self.peels,
            mohns_rho=self.mohns_rho,
            domain=self._inputs.domain,
            refit=lambda changes: self.refit(changes).series,
            stray_sets=self._stray_sets,
        )
        return check_health(findings)

    def refit(self, changes: Changes) -> "IndexFit":
        """Fits the chosen terms again, with some keys, sets or cells changed, and without peels."""
        inputs = self._inputs
        factors = {name: factor for name, factor in self.factors.items() if name not in changes.without}
        return IndexFit(
            changed_sets(inputs, changes),
            {**factors, **changes.factors},
            changed_method(self.method, self.terms, changes),
            per=inputs.per,
            domain=inputs.domain if changes.domain is None else changes.domain,
            mesh=inputs.mesh,
            progress=inputs.progress,
            space=changed_space(self.estimator.space, changes),
        )

    @property
    @one_thread
    def residuals(self) -> pd.DataFrame:
        """This table has a row for each submodel and set or cell. Its column `row` is a position in `data`."""
        return self.estimator.residuals

    @property
    @one_thread
    def zeros(self) -> pd.DataFrame:
        """This table has each year's number of sets without a catch, and the number that a likelihood model expects."""
        return self.estimator.zeros

    @property
    @one_thread
    def influence(self) -> pd.DataFrame:
        """This table has the influence of each submodel's terms in each year (Bentley et al. 2012)."""
        return self.estimator.influence

    @property
    def influence_summary(self) -> pd.DataFrame:
        """This table has the overall influence of each submodel's terms, and its trend over the years."""
        return summarize_influence(self.influence)

    @property
    @one_thread
    def steps(self) -> pd.DataFrame:
        """This table has the index with year as the only term, and then as each further term is added."""
        return self.estimator.steps

    # The retrospective analysis. A peel is a refit without one or more of the last years.

    @property
    def retrospective(self) -> pd.DataFrame:
        """This table has a row for each peel and year with an estimate."""
        return self._retrospective.series

    @property
    def peels(self) -> pd.DataFrame:
        """This table has a row for each peel, with its relative difference from the index or why it has none."""
        return self._retrospective.peels

    @property
    def mohns_rho(self) -> float:
        """Mohn's rho is the mean of the peels' relative differences. It is NaN if no peel was fitted."""
        return float(self.peels["relative_difference"].astype(float).mean())

    @one_thread
    def series_before(self, year: int) -> pd.DataFrame:
        """Returns the series that the chosen terms give when they are fitted to the earlier years alone."""
        return self.estimator.series_before(year)

    @cached_property
    def _retrospective(self) -> Retrospective:
        latest_first = self._by_year.index[::-1]
        years_to_remove = list(latest_first[: self.method.retrospective])
        return peel_back(self.series, years_to_remove, self.series_before)

    # The results of a spatial model.

    @property
    @one_thread
    def mesh_vertices(self) -> pd.DataFrame:
        """This table has the position of each vertex of the mesh. The vertices are numbered from 1."""
        return self.estimator.mesh_vertices

    @property
    @one_thread
    def mesh_triangles(self) -> pd.DataFrame:
        """This table has the three vertices of each triangle of the mesh."""
        return self.estimator.mesh_triangles

    @property
    @one_thread
    def predictions(self) -> pd.DataFrame:
        """This table has the predicted CPUE of each year and cell of the domain."""
        return self.estimator.predictions

    @property
    @one_thread
    def centres(self) -> pd.DataFrame:
        """This table has the centre of gravity of each year's predictions."""
        return self.estimator.centres


def _estimator_class(method: Method) -> Callable[[Inputs], Estimator]:
    """Imports the estimator that a method needs, so that no fit waits for the libraries of another."""
    if method.is_classic:
        from sandbar.stats.classic.estimator import Classic

        return Classic
    if method.spatial:
        from sandbar.stats.spatial.estimator import Spatial

        return Spatial
    if method.has_likelihood:
        from sandbar.stats.likelihood.estimator import Likelihood

        return Likelihood
    from sandbar.stats.stratified import Stratified

    return Stratified
