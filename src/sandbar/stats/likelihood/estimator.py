"""An index from a likelihood model, with its tables."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from sandbar.errors import ConvergenceError, InputError, TooLittleDataError
from sandbar.stats import remedies
from sandbar.stats.design import Design
from sandbar.stats.estimator import Estimator, Inputs, by_submodel, smooth_terms, with_limits
from sandbar.stats.influence import annual_influence, influence_of, step_series
from sandbar.stats.likelihood import checks
from sandbar.stats.likelihood.effects import RANGE, Rows
from sandbar.stats.likelihood.model import FIELDS, Fit, Model, Sets, Terms
from sandbar.stats.likelihood.prediction import Domain, Prediction, inestimable_year
from sandbar.stats.likelihood.selection import Selection
from sandbar.stats.likelihood.wald import coefficient_table, wald_tests
from sandbar.stats.method import AREA, SPATIAL, YEAR
from sandbar.stats.sample import Array, finite_numbers
from sandbar.stats.spatial.space import Space

LIMIT_MULTIPLIER = 1.96
# Each parameter's gradient times its standard error, beyond which a fit has not converged.
MAX_GRADIENT = 0.01
MAX_LOG_SE = 10
SEED = 20260101


class Likelihood(Estimator):
    checks = checks.CHECKS

    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self.names = inputs, list(inputs.method.submodels)
        self.space, cells, spots = None, inputs.domain, None
        if inputs.method.spatial:
            self.space = Space.of(inputs.data, inputs.factors, inputs.method, inputs.domain, inputs.mesh)
            cells, spots = self.space.domain, self.space.mesh.locate(self.space.cells, "domain's cells")
        sets, self.domain = _sets(inputs, self.space), Domain(inputs.variables, cells, spots)
        try:
            self._selection = Selection(inputs, sets, self.domain)
            self.fit, self.passed_over = self._selection.fit, self._selection.passed_over
            self.prediction = Prediction(self.fit, self.domain)
            self.series, self.covariance = self._series(self.fit, self.prediction), self.prediction.covariance
        except ConvergenceError as error:
            raise ConvergenceError(
                f"the {inputs.method.model} model did not converge: {error}. {_what_to_try(inputs)}"
            ) from None
        self.years_without_zeros = self.fit.model.stuck.full_years

    def series_before(self, year: int) -> pd.DataFrame:
        sets = self.fit.model.all_sets
        sets = sets.take(sets.rows.variables.column(YEAR) < year)
        if not len(sets.catch) or sets.rows.variables.n_cells(YEAR) < 2:
            raise TooLittleDataError("fewer than two years with an estimate remain")
        fit = self._refit(Model(sets, self.fit.model.terms), f"without {year} and later")
        return self._series(fit, Prediction(fit, self.domain))

    @property
    def terms(self) -> pd.DataFrame:
        rows = [
            (name, term, term in own.random)
            for n, (name, own) in enumerate(zip(self.names, self.fit.terms, strict=True))
            for term in (*own.fixed, *own.random)
            if not (term in FIELDS and (n, term) in self.fit.collapsed)
        ]
        return pd.DataFrame(rows, columns=["submodel", "term", "is_random"])

    @property
    def selection_steps(self) -> pd.DataFrame:
        return pd.DataFrame(self._selection.steps)

    @property
    def mixed_model_comparisons(self) -> pd.DataFrame:
        return pd.DataFrame(self._selection.comparisons)

    @property
    def coefficients(self) -> pd.DataFrame:
        return self._of_predictors(coefficient_table)

    @property
    def type3_tests(self) -> pd.DataFrame:
        return self._of_predictors(wald_tests)

    @property
    def smooths(self) -> pd.DataFrame:
        return self._of_predictors(smooth_terms)

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """Of the family and the random terms. One that is held at a bound has no standard error."""
        problem, optimum, rows = self.fit.model.problem, self.fit.optimum, []
        units = {(each.predictor, each.term): each.unit for each in problem.random.effects}
        for at, (key, each) in enumerate(zip(self.fit.keys, problem.parameters, strict=True), start=problem.n_fixed):
            value, unit = optimum.point.values[at], units.get(key, 1)
            slope = (each.natural(value + 1e-6) - each.natural(value - 1e-6)) / 2e-6
            se = slope * np.sqrt(optimum.covariance[at, at]) if optimum.is_free[at] else np.nan
            name = f"sd {each.name}" if key in units else "range_km" if each.name == RANGE else each.name
            rows.append((self.names[key[0]], name, each.natural(value) / unit, se / unit))
        rows += [(self.names[n], f"sd {term}", 0, np.nan) for n, term in self.fit.collapsed]
        return pd.DataFrame(rows, columns=["submodel", "parameter", "estimate", "se"])

    @property
    def variance_components(self) -> pd.DataFrame:
        deviations = self.parameters[self.parameters["parameter"].str.startswith("sd ")]
        own = {"component": deviations["parameter"].str.removeprefix("sd "), "variance": deviations["estimate"] ** 2}
        return deviations[["submodel"]].assign(**own).reset_index(drop=True)

    @property
    def fit_statistics(self) -> pd.DataFrame:
        """One row, since the predictors share one likelihood."""
        fit, n = self.fit, len(self.fit.model.all_sets.catch)
        row = {
            "submodel": "catch",
            "n": n,
            "residual_df": n - fit.n_parameters,
            "dispersion": self.parameters["estimate"][0],
        }
        bic = 2 * fit.point.objective + np.log(n) * fit.n_parameters
        return pd.DataFrame([row | {"log_likelihood": -fit.point.objective, "aic": fit.aic, "bic": bic}])

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """Randomized quantile residuals. At their mode the random effects fit too well, so they are drawn once."""
        point, sets, rng = self.fit.point, self.fit.model.sets, np.random.default_rng(SEED)
        drawn = point.factor.colour(rng.normal(size=(len(point.effects), 1)))[:, 0] - point.pull
        zero, below, at_most = sets.family.probabilities(point.eta + point.problem.loadings.times(drawn), point.psi)
        residual = special.ndtri((below + rng.random(len(below)) * (at_most - below)).clip(1e-12, 1 - 1e-12))
        columns = {
            "observed": self._inputs.data["cpue"].to_numpy()[sets.positions],
            "fitted": sets.family.expected(point.eta)[0],
        }
        if self.space:
            columns |= dict(zip(["x_km", "y_km"], self.space.sets[sets.positions].T, strict=True))
        return pd.DataFrame(
            {"submodel": "catch", "row": sets.positions, "n_sets": 1, **columns, "residual": residual, "zero": zero}
        )

    @property
    def zeros(self) -> pd.DataFrame:
        residuals, zero = self.residuals, self.residuals["zero"]
        parts = pd.DataFrame({"observed": residuals["observed"] == 0, "expected": zero, "variance": zero * (1 - zero)})
        years = parts.groupby(self._inputs.data[YEAR].to_numpy()[residuals["row"]]).sum().rename_axis(YEAR)
        return years.assign(sd=np.sqrt(years.pop("variance"))).reset_index()

    @cached_property
    def influence(self) -> pd.DataFrame:
        """Of the fixed terms, and of the places that a year's sets were at."""
        tables = [self._of_predictors(lambda design, beta, _: annual_influence(design, beta))]
        rows = self.fit.model.sets.rows
        for (n, term), field in self.fit.effects.items():
            if term == SPATIAL and rows.spots:
                at_sets = (field[rows.spots.corners] * rows.spots.weights).sum(axis=1)
                table = influence_of({term: at_sets}, rows.variables.column(YEAR), np.ones(len(rows)))
                tables.append(table.assign(submodel=self.names[n]))
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def steps(self) -> pd.DataFrame:
        final = self.fit.model.terms

        def series_with(so_far: list[str]) -> pd.DataFrame:
            terms = [Terms(*(tuple(term for term in kind if term in so_far) for kind in each)) for each in final]
            if terms == list(final):
                return self.series
            fit = self._refit(Model(self.fit.model.all_sets, terms), f"as far as {so_far[-1]}")
            index = Prediction(fit, self.domain)
            return pd.DataFrame(
                {YEAR: index.years, "estimate": index.estimates, "scaled": index.estimates / index.estimates.mean()}
            )

        fixed, random = ([term for each in final for term in each[kind]] for kind in (0, 1))
        return step_series(fixed, random, list(self.series[YEAR]), series_with)

    def _refit(self, model: Model, words: str) -> Fit:
        if year := inestimable_year(model, self.domain):
            raise TooLittleDataError(f"the mean of {year} is not estimable")
        return Fit(model, self.fit, lambda step: self._inputs.progress(f"{words}, {step}"))

    def _series(self, fit: Fit, index: Prediction) -> pd.DataFrame:
        try:
            log_se = np.sqrt(np.diag(index.covariance))
        except np.linalg.LinAlgError:
            raise ConvergenceError(
                "its Hessian is not positive definite, so the data cannot tell some parameters apart"
            ) from None
        if fit.optimum.largest_gradient > MAX_GRADIENT:
            raise ConvergenceError(
                f"a parameter is still {fit.optimum.largest_gradient:.2g} standard errors from its optimum"
            )
        if not (is_sound := (log_se < MAX_LOG_SE) & (index.estimates > 0)).all():
            raise ConvergenceError(f"the index of {index.years[~is_sound][0]} is all but unknown")
        parts = {"log_se": log_se} | ({} if self._inputs.domain is None else {"total": index.estimates * index.area})
        return with_limits(index.years, index.estimates, np.sqrt(np.expm1(log_se**2)), LIMIT_MULTIPLIER, **parts)

    def _of_predictors(self, table_of: Callable[[Design, Array, Array], pd.DataFrame]) -> pd.DataFrame:
        fit = self.fit
        parts = zip(self.names, fit.model.designs, fit.columns, strict=True)
        return by_submodel(
            {
                name: table_of(design, fit.point.values[at], fit.optimum.covariance[at, at])
                for name, design, at in parts
                if design
            }
        )


def _sets(inputs: Inputs, space: Space | None) -> Sets:
    """Those of the years that have enough catches."""
    data, method = inputs.data, inputs.method
    exposure = (finite_numbers(data["effort"], "effort") if "effort" in data else np.ones(len(data))) / inputs.per
    if (exposure <= 0).any() or (
        inputs.domain is not None and not (finite_numbers(inputs.domain[AREA], "area") >= 0).all()
    ):
        raise InputError("'effort' must be above zero in every row, and no area below zero")
    catch, year = data["cpue"].to_numpy() * exposure, inputs.variables.codes[YEAR]
    catch = np.where(np.abs(catch - catch.round()) < 1e-9 * catch, catch.round(), catch)
    rows = Rows(inputs.variables, space.mesh.locate(space.sets, "sets") if space else None)
    sets = Sets(method.model, rows, catch, np.log(exposure), np.arange(len(data)), space.mesh if space else None)
    return sets.take((np.bincount(year, catch > 0) >= method.min_positives)[year])


def _what_to_try(inputs: Inputs) -> str:
    method = inputs.method
    if method.spatial and len(method.spatial.fields) > 1:
        return f"Try one field ({remedies.write('fields', [SPATIAL], 'spatial')}), fewer terms or another family"
    has_random = any(each.random for each in method.submodels.values())
    return (
        f"Try {'fewer random terms, ' * has_random}fewer factors, a band in the place of a covariate, or another family"
    )
