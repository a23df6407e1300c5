"""The papers' index: two submodels, each with its own terms, and their least-squares means."""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from sandbar.errors import SettingsError, TooLittleDataError
from sandbar.stats import remedies
from sandbar.stats.classic.checks import CHECKS
from sandbar.stats.classic.combine import combine, log_covariance
from sandbar.stats.classic.fit import ModelFit
from sandbar.stats.classic.selection import Choice, select
from sandbar.stats.classic.submodel import Submodel, SubmodelFit, submodels
from sandbar.stats.estimator import Estimator, Inputs, by_submodel, smooth_terms
from sandbar.stats.influence import annual_influence, step_series
from sandbar.stats.method import YEAR, Method
from sandbar.stats.sample import group_ids


class Classic(Estimator):
    checks = CHECKS

    def __init__(self, inputs: Inputs) -> None:
        self.method, self._year = inputs.method, inputs.data[YEAR].to_numpy()
        parts = submodels(inputs.variables, inputs.data["cpue"].to_numpy(), self.method)
        self.choices = _select_all(parts, inputs.factors, self.method)
        self.passed_over = {name: choice.passed_over for name, choice in self.choices.items()}
        self._fits = {name: choice.fit for name, choice in self.choices.items()}
        self.models = {name: fit.model for name, fit in self._fits.items() if fit.model}
        if "presence" in self.models and np.isnan(self.models["presence"].scale):
            remedy = remedies.write("dispersion", "fixed", "presence")
            raise SettingsError(f"the presence model has no degrees of freedom left for its dispersion; {remedy}")
        self.series = combine(self._fits, self.method, len(self._year))
        if self.method.model == "delta_lognormal":
            full_years = self._fits["presence"].stuck.full_years if "presence" in self._fits else []
            self.years_without_zeros = {*self._year.tolist()} - {*self._year[inputs.data["cpue"] == 0].tolist()} | {
                *full_years
            }

    @property
    def covariance(self) -> np.ndarray:  # type: ignore[override]
        return log_covariance(self._fits, self.series)

    def series_before(self, year: int) -> pd.DataFrame:
        return combine(_refit_before(self._fits, year), self.method, int((self._year < year).sum()))

    @property
    def terms(self) -> pd.DataFrame:
        def table(choice: Choice) -> pd.DataFrame:
            is_random = [False] * len(choice.fixed) + [True] * len(choice.random)
            return pd.DataFrame({"term": choice.fixed + choice.random, "is_random": is_random})

        return self._stacked(table)

    @property
    def selection_steps(self) -> pd.DataFrame:
        return self._stacked(lambda choice: pd.DataFrame(choice.steps))

    @property
    def mixed_model_comparisons(self) -> pd.DataFrame:
        return self._stacked(lambda choice: pd.DataFrame(choice.comparisons))

    @property
    def coefficients(self) -> pd.DataFrame:
        return self._of_models(ModelFit.coefficients)

    @property
    def variance_components(self) -> pd.DataFrame:
        return self._of_models(ModelFit.variance_components)

    @property
    def type3_tests(self) -> pd.DataFrame:
        return self._of_models(ModelFit.type3_tests)

    @property
    def fit_statistics(self) -> pd.DataFrame:
        return self._of_models(lambda model: pd.DataFrame([model.statistics()]))

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """Pearson residuals at unit scale. `row` is a position in the data: a cell has its first set's."""
        return self._stacked(self._residuals_of)

    @cached_property
    def influence(self) -> pd.DataFrame:
        return self._of_models(lambda model: annual_influence(model.design, model.design_beta))

    @property
    def smooths(self) -> pd.DataFrame:
        return self._of_models(lambda fit: smooth_terms(fit.design, fit.design_beta, fit.scale * fit.design_covariance))

    @cached_property
    def steps(self) -> pd.DataFrame:
        method = self.method.model_copy(update={"variance": "delta"})  # No variance is shown.
        fits: dict[str, SubmodelFit] = {}

        def series_with(so_far: list[str]) -> pd.DataFrame:
            for name, fit in self._fits.items():
                if so_far[-1] in (*fit.fixed, *fit.random):
                    terms = [[each for each in own if each in so_far] for own in (fit.fixed, fit.random)]
                    fits[name] = fit if terms == [fit.fixed, fit.random] else fit.part.fit(terms[0], terms[1], fit)
            return combine(fits, method, len(self._year))

        fixed, random = (
            [term for fit in self._fits.values() for term in getattr(fit, kind)] for kind in ("fixed", "random")
        )
        return step_series(fixed, random, list(self.series[YEAR]), series_with)

    def _stacked(self, table_of: Callable[[Choice], pd.DataFrame]) -> pd.DataFrame:
        return by_submodel({name: table_of(choice) for name, choice in self.choices.items()})

    def _of_models(self, table_of: Callable[[ModelFit], pd.DataFrame]) -> pd.DataFrame:
        return by_submodel({name: table_of(model) for name, model in self.models.items()})

    def _residuals_of(self, choice: Choice) -> pd.DataFrame:
        part, fit = choice.part, choice.fit
        at = np.flatnonzero(fit.stuck.is_free[part.group_of_row])
        if part.sample.is_binomial and self.method.presence.data == "cells":
            at = at[group_ids([part.group_of_row[at]], len(at))[1]]
        groups = part.group_of_row[at]
        observed, fitted, spread = part.response[at], fit.eta[groups], np.ones(len(at))
        if part.sample.is_binomial:
            observed, fitted = part.sample.y[groups], special.expit(fitted)
            spread = np.sqrt((fitted * (1 - fitted) / part.sample.trials[groups]).clip(min=1e-150))
        values = {"observed": observed, "fitted": fitted, "residual": (observed - fitted) / spread}
        return pd.DataFrame({"row": part.rows[at], "n_sets": part.sample.trials[groups].astype(int), **values})


def _select_all(parts: list[Submodel], factors: Collection[str], method: Method) -> dict[str, Choice]:
    """Tells of both submodels' faults at once, so that one edit mends them."""
    choices, faults = {}, []
    for part in parts:
        try:
            choices[part.name] = select(part, list(factors), method)
        except SettingsError as error:
            faults.append(str(error))
    if faults:
        raise SettingsError(". ".join(faults))
    return choices


def _refit_before(fits: Mapping[str, SubmodelFit], year: int) -> dict[str, SubmodelFit]:
    refits = {}
    for name, fit in reversed(list(fits.items())):
        remaining = fit.part.sample.variables.column(YEAR) < year
        part = fit.part.take(remaining)
        if name == "positive" and part.sample.variables.n_cells(YEAR) < 2:
            raise TooLittleDataError("fewer than two years with an estimate remain")
        if remaining.any():
            refits[name] = fit.refit(part, remaining)
            model = refits[name].model
            if model and not model.is_scale_fixed and model.design.denominator_df(YEAR) < 1:
                raise TooLittleDataError(f"the {name} submodel has no degrees of freedom left")
    return refits
