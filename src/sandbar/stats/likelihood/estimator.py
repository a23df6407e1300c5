"""The likelihood estimator selects and fits a model, predicts its index, and provides the index's tables."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from sandbar.errors import ConvergenceError, TooLittleDataError
from sandbar.stats import remedies
from sandbar.stats.design import Design
from sandbar.stats.estimator import Estimator, Inputs, by_submodel, smooth_terms, with_limits
from sandbar.stats.influence import annual_influence, influence_of, step_series
from sandbar.stats.likelihood.checks import CHECKS
from sandbar.stats.likelihood.domain import NO_CODE, Domain
from sandbar.stats.likelihood.fit import Fit, fit_model
from sandbar.stats.likelihood.model import Model, Terms
from sandbar.stats.likelihood.prediction import Prediction
from sandbar.stats.likelihood.random_effects import Key
from sandbar.stats.likelihood.random_terms import FIELDS
from sandbar.stats.likelihood.residuals import residual_table, zeros_by_year
from sandbar.stats.likelihood.selection import Selection
from sandbar.stats.likelihood.sets import sets_to_fit
from sandbar.stats.likelihood.tables import SD_PREFIX, coefficient_table, parameter_table, wald_tests
from sandbar.stats.method import SPATIAL, YEAR, Method
from sandbar.stats.sample import Array
from sandbar.stats.spatial.space import build_space

# The 95% limits are this many log-scale standard errors from the estimate.
LIMIT_MULTIPLIER = 1.96
# A fit has not converged if any parameter's gradient times its standard error is above this.
MAX_SCALED_GRADIENT = 0.01
# A year whose log-scale standard error reaches this has no usable estimate.
MAX_LOG_SE = 10


class Likelihood(Estimator):
    """This estimates an index by maximum likelihood. `space` is None unless the model has fields."""

    checks = CHECKS

    def __init__(self, inputs: Inputs) -> None:
        method = inputs.method
        self._inputs = inputs
        # These are the names of the linear predictors, in their order.
        self.submodel_names = list(method.submodels)

        cells = inputs.domain
        cell_locations = None
        if method.spatial:
            self.space = inputs.space or build_space(inputs)
            cells = self.space.cells
            cell_locations = self.space.mesh.locate(self.space.cell_positions, "domain's cells")
        self.domain = Domain(inputs, cells, cell_locations)
        sets = sets_to_fit(replace(inputs, variables=self.domain.set_variables), self.space, self.domain.cell_codes)

        try:
            self._selection = Selection(inputs, sets, self.domain)
            self.fit = self._selection.fit
            self.prediction = Prediction(self.fit, self.domain)
            self.series = self._series(self.fit, self.prediction)
        except ConvergenceError as error:
            message = f"the {method.model} model did not converge: {error}. {_what_to_try(method)}"
            message += _advice_on_cells(self.domain)
            raise ConvergenceError(message) from None
        self.covariance = self.prediction.covariance
        self.passed_over = self._selection.passed_over
        self.years_without_zeros = self.fit.model.separation.all_positive_years

    def series_before(self, year: int) -> pd.DataFrame:
        all_sets = self.fit.model.all_sets
        sets = all_sets.take(all_sets.variables.column(YEAR) < year)
        if len(sets.catch) == 0 or sets.variables.n_cells(YEAR) < 2:
            raise TooLittleDataError("fewer than two years with an estimate remain")
        fit = self._refit(Model(sets, self.fit.model.terms), f"without {year} and later")
        return self._series(fit, Prediction(fit, self.domain))

    def series_over(self, domain: Domain) -> pd.DataFrame:
        """Returns the series that the final fit gives over other cells, or with other roles. Nothing is refitted."""
        self._require_estimable(self.fit.model, domain)
        return self._series(self.fit, Prediction(self.fit, domain))

    def series_with_penalty(self, penalty_sd: float) -> pd.DataFrame:
        """Returns the series that the final model gives with another penalty on its curves."""
        model = Model(self.fit.model.all_sets, self.fit.model.terms, penalty_sd)
        fit = self._refit(model, "with another penalty")
        return self._series(fit, Prediction(fit, self.domain))

    @property
    def terms(self) -> pd.DataFrame:
        """This table lists the chosen terms. It leaves out a collapsed field, but not another collapsed term."""
        rows = []
        for predictor, terms in enumerate(self.fit.terms):
            for term in (*terms.fixed, *terms.random):
                is_collapsed_field = term in FIELDS and Key(predictor, term) in self.fit.collapsed
                if not is_collapsed_field:
                    rows.append((self.submodel_names[predictor], term, term in terms.random))
        return pd.DataFrame(rows, columns=["submodel", "term", "is_random"])

    @property
    def selection_steps(self) -> pd.DataFrame:
        return pd.DataFrame(self._selection.steps)

    @property
    def mixed_model_comparisons(self) -> pd.DataFrame:
        return pd.DataFrame(self._selection.comparisons)

    @property
    def coefficients(self) -> pd.DataFrame:
        return self._for_each_predictor(coefficient_table)

    @property
    def type3_tests(self) -> pd.DataFrame:
        return self._for_each_predictor(wald_tests)

    @property
    def smooths(self) -> pd.DataFrame:
        return self._for_each_predictor(smooth_terms)

    @cached_property
    def parameters(self) -> pd.DataFrame:
        return parameter_table(self.fit, self.submodel_names)

    @property
    def variance_components(self) -> pd.DataFrame:
        is_sd = self.parameters["parameter"].str.startswith(SD_PREFIX)
        sds = self.parameters[is_sd].reset_index(drop=True)
        return pd.DataFrame(
            {
                "submodel": sds["submodel"],
                "component": sds["parameter"].str.removeprefix(SD_PREFIX),
                "variance": sds["estimate"] ** 2,
            }
        )

    @property
    def fit_statistics(self) -> pd.DataFrame:
        """This table has one row, since the predictors share one likelihood."""
        fit = self.fit
        n_sets = len(fit.model.all_sets.catch)
        # Every distribution's first parameter is phi.
        phi = self.parameters["estimate"][0]
        row = {
            "submodel": "catch",
            "n": n_sets,
            "residual_df": n_sets - fit.n_parameters,
            "dispersion": phi,
            "log_likelihood": -fit.point.negative_log_likelihood,
            "aic": fit.aic,
            "bic": 2 * fit.point.negative_log_likelihood + np.log(n_sets) * fit.n_parameters,
        }
        return pd.DataFrame([row])

    @cached_property
    def residuals(self) -> pd.DataFrame:
        return residual_table(self.fit, self._inputs.data, self.space)

    @property
    def zeros(self) -> pd.DataFrame:
        return zeros_by_year(self.residuals, self._inputs.data)

    @cached_property
    def influence(self) -> pd.DataFrame:
        """This table has the influence of each fixed term, and of where each year's sets were in the spatial field."""
        tables = [self._for_each_predictor(lambda design, beta, _covariance: annual_influence(design, beta))]
        rows = self.fit.model.sets.rows
        for key, effects in self.fit.effects_by_term.items():
            if key.name == SPATIAL and rows.locations is not None:
                field_at_sets = rows.locations.interpolate(effects)
                table = influence_of({SPATIAL: field_at_sets}, rows.variables.column(YEAR), np.ones(len(rows)))
                tables.append(table.assign(submodel=self.submodel_names[key.predictor]))
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def steps(self) -> pd.DataFrame:
        """This table has the index with year alone, and then as each of the other terms is added."""
        fixed: list[str] = []
        random: list[str] = []
        for terms in self.fit.model.terms:
            fixed += terms.fixed
            random += terms.random
        return step_series(fixed, random, list(self.series[YEAR]), self._series_with_only)

    def _series_with_only(self, included: list[str]) -> pd.DataFrame:
        """Returns the index of the final model, cut down to some of its terms."""
        final_terms = list(self.fit.model.terms)
        reduced_terms = []
        for terms in final_terms:
            fixed = tuple(term for term in terms.fixed if term in included)
            random = tuple(term for term in terms.random if term in included)
            reduced_terms.append(Terms(fixed, random))
        if reduced_terms == final_terms:
            return self.series

        fit = self._refit(Model(self.fit.model.all_sets, reduced_terms), f"refit with the terms up to {included[-1]}")
        prediction = Prediction(fit, self.domain)
        estimates = prediction.estimates
        return pd.DataFrame({YEAR: prediction.years, "estimate": estimates, "scaled": estimates / estimates.mean()})

    def _refit(self, model: Model, label: str) -> Fit:
        """Fits a variant of the final model, starting from its estimates. `label` begins each progress message."""
        self._require_estimable(model, self.domain)
        return fit_model(model, self.fit, lambda message: self._inputs.progress(f"{label}, {message}"))

    @staticmethod
    def _require_estimable(model: Model, domain: Domain) -> None:
        inestimable_year = domain.first_inestimable_year(model)
        if inestimable_year:
            raise TooLittleDataError(f"the mean of {inestimable_year} is not estimable")

    def _series(self, fit: Fit, prediction: Prediction) -> pd.DataFrame:
        """Returns each year's estimate with its CV and limits, and its total if the user gave a domain."""
        log_se = _checked_log_se(fit, prediction)
        cv = np.sqrt(np.expm1(log_se**2))
        extra_columns = {"log_se": log_se}
        if self._inputs.domain is not None:
            extra_columns["total"] = prediction.estimates * prediction.area
        return with_limits(prediction.years, prediction.estimates, cv, LIMIT_MULTIPLIER, **extra_columns)

    def _for_each_predictor(self, make_table: Callable[[Design, Array, Array], pd.DataFrame]) -> pd.DataFrame:
        """Stacks the tables that a function makes from each predictor's design, beta and covariance of beta."""
        fit = self.fit
        tables = {}
        for predictor, design in fit.model.designs.items():
            beta_slice = fit.model.beta_slices[predictor]
            covariance = fit.optimum.covariance[beta_slice, beta_slice]
            tables[self.submodel_names[predictor]] = make_table(design, fit.beta(predictor), covariance)
        return by_submodel(tables)


def _checked_log_se(fit: Fit, prediction: Prediction) -> Array:
    """Returns the standard errors of the log index, or raises ConvergenceError if the fit cannot be trusted."""
    try:
        log_se = np.sqrt(np.diag(prediction.covariance))
    except np.linalg.LinAlgError:
        message = "its Hessian is not positive definite, so the data cannot tell some parameters apart"
        raise ConvergenceError(message) from None

    gradient = fit.optimum.largest_scaled_gradient
    if gradient > MAX_SCALED_GRADIENT:
        raise ConvergenceError(f"a parameter is still {gradient:.2g} standard errors from its optimum")

    is_usable = (log_se < MAX_LOG_SE) & (prediction.estimates > 0)
    if not is_usable.all():
        first_unusable_year = prediction.years[~is_usable][0]
        raise ConvergenceError(f"the index of {first_unusable_year} is all but unknown")
    return log_se


def _advice_on_cells(domain: Domain) -> str:
    """Names the cell that is farthest beyond the sets' range of each covariate, since it can overflow an index."""
    advice = ""
    for name in domain.cell_codes:
        cells = np.flatnonzero(~domain.is_sampled(name) & (domain.cell_codes[name] != NO_CODE))
        if name in domain.set_variables.curves and len(cells) > 0:
            values = domain.values_at(name, cells)
            farthest = np.abs(values - domain.set_variables.curves[name].pivot).argmax()
            advice += (
                f". Check the domain's cell {cells[farthest] + 1}, whose {name} of {values[farthest]:g} no set has"
            )
    return advice


def _what_to_try(method: Method) -> str:
    """Returns the advice for a model that did not converge."""
    if method.spatial and len(method.spatial.fields) > 1:
        return f"Try one field ({remedies.write('fields', [SPATIAL], 'spatial')}), fewer terms or another family"
    advice = "fewer factors, a band in the place of a covariate, or another family"
    if any(settings.random for settings in method.submodels.values()):
        return f"Try fewer random terms, {advice}"
    return f"Try {advice}"
