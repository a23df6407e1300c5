"""An abundance index from a data frame of sets."""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError
from scipy import special
from threadpoolctl import ThreadpoolController

from sandbar.errors import InputError, SettingsError, TooLittleDataError
from sandbar.stats import remedies
from sandbar.stats.classic.combine import combine
from sandbar.stats.classic.fit import ModelFit
from sandbar.stats.classic.influence import annual_influence, step_series, summarize_influence
from sandbar.stats.classic.retrospective import peel_back
from sandbar.stats.classic.selection import Choice, select
from sandbar.stats.classic.submodel import Submodel, submodels
from sandbar.stats.design import MAX_LEVELS
from sandbar.stats.health import Findings, health_table
from sandbar.stats.method import YEAR, Factor, Method
from sandbar.stats.sample import Variables, finite_numbers, group_ids

# Below this the residual variance, which the bias correction exponentiates, is little more than a guess.
MIN_RESIDUAL_DF = 3

# The matrices are small, so a second BLAS thread costs more than it gives.
one_thread = ThreadpoolController().wrap(limits=1, user_api="blas")

Factors = Mapping[str, str | Mapping[str, Any] | Factor]


def fit_index(data: pd.DataFrame, factors: Factors | None = None, **settings: Any) -> "IndexFit":
    """Fits an index to one row per set, with columns `year`, `cpue`, the factors and optionally `effort`.

    `factors` maps each name to "category", "continuous", or keys such as `{"type": "continuous", "degree": 2}`.
    `settings` are the statistical keys of an index in survey.yml, such as `selection="forward"`.
    """
    try:
        method = Method(**settings)
    except ValidationError as error:
        raise SettingsError(str(error)) from None
    return IndexFit(data, factors or {}, method)


class IndexFit:
    """The selected models and the index. Tables beyond `estimates` are computed when first read.

    `excluded_years` were sampled, but have no set in the data.
    """

    @one_thread
    def __init__(
        self, data: pd.DataFrame, factors: Factors, method: Method, excluded_years: Collection[int] = ()
    ) -> None:
        method.check_against(factors)
        self.factors = {name: _factor(name, factor) for name, factor in factors.items()}
        self.data, self.method, self._excluded_years = _checked(data, self.factors), method, list(excluded_years)
        self._by_year = _count_by_year(self.data)
        _require_enough(self._by_year, method)
        cpue = self.data["cpue"].to_numpy()
        variables = Variables.from_frame(self.data, {YEAR: Factor(), **self.factors}).centred(cpue > 0)
        _refuse_measurements(variables, method)
        self._choices = _select_all(submodels(variables, cpue, method), self.factors, method)
        self._fits = {name: choice.fit for name, choice in self._choices.items()}
        self.models = {name: fit.model for name, fit in self._fits.items() if fit.model}
        if "presence" in self.models and np.isnan(self.models["presence"].scale):
            remedy = remedies.write("dispersion", "fixed", "presence")
            raise SettingsError(f"the presence model has no degrees of freedom left for its dispersion; {remedy}")
        self._series = combine(self._fits, method, len(self.data))

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """A row for each calendar year from the first to the last."""
        sampled = [*self._by_year.index, *self._excluded_years]
        years = self._by_year.reindex(pd.RangeIndex(min(sampled), max(sampled) + 1, name=YEAR))
        years = years.fillna({"n": 0, "n_positive": 0}).astype({"n": int, "n_positive": int})
        years = years.join(self._series.set_index(YEAR))
        full_years = self._fits["presence"].stuck.full_years if "presence" in self._fits else []
        has_no_zero = (years["n_positive"] == years["n"]) | years.index.isin(full_years)
        statuses = {
            "not_sampled": ~years.index.isin(sampled),
            "excluded": years["n"] == 0,
            "too_few_positives": years["estimate"].isna(),
            "all_positive": has_no_zero & (self.method.model == "delta_lognormal"),
        }
        years.insert(0, "status", np.select(list(statuses.values()), list(statuses), "estimated"))
        return years.reset_index()

    @property
    def retrospective(self) -> pd.DataFrame:
        return self._peeled[0]

    @property
    def peels(self) -> pd.DataFrame:
        return self._peeled[1]

    @property
    def mohns_rho(self) -> float:
        return float(self.peels["relative_difference"].astype(float).mean())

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
        return self._of_models(annual_influence)

    @property
    def influence_summary(self) -> pd.DataFrame:
        return summarize_influence(self.influence)

    @cached_property
    @one_thread
    def steps(self) -> pd.DataFrame:
        return step_series(self._fits, self.method, len(self.data))

    @cached_property
    @one_thread
    def health(self) -> pd.DataFrame:
        results = self.estimates, self.residuals, self.peels, self.mohns_rho
        return health_table(Findings(self.data, self.factors, self.method, self._choices, *results))

    @cached_property
    @one_thread
    def _peeled(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return peel_back(self._fits, self._series, self._by_year["n"], self.method)

    def _stacked(self, table_of: Callable[[Choice], pd.DataFrame]) -> pd.DataFrame:
        return _by_submodel({name: table_of(choice) for name, choice in self._choices.items()})

    def _of_models(self, table_of: Callable[[ModelFit], pd.DataFrame]) -> pd.DataFrame:
        return _by_submodel({name: table_of(model) for name, model in self.models.items()})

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


def _by_submodel(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["submodel"]).reset_index(level=0).reset_index(drop=True)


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


def _factor(name: str, given: str | Mapping[str, Any] | Factor) -> Factor:
    if name in (YEAR, "cpue") or ":" in name:
        raise SettingsError(f"factor '{name}' cannot be named year or cpue, or with ':'")
    if isinstance(given, Factor):
        return given
    try:
        factor = Factor.model_validate(given if isinstance(given, str) else dict(given))
    except (ValidationError, TypeError, ValueError) as error:
        raise SettingsError(f"factor '{name}' must be 'category', 'continuous' or a factor's keys: {error}") from None
    if factor.column or factor.breaks or factor.missing:
        raise SettingsError(f"factor '{name}': column, breaks and missing are for survey.yml; give the levels here")
    return factor


def _checked(data: pd.DataFrame, factors: Collection[str]) -> pd.DataFrame:
    for name in (YEAR, "cpue", *factors):
        if name not in data:
            raise InputError(f"the data frame has no column '{name}'")
    years, cpue = finite_numbers(data[YEAR], YEAR), finite_numbers(data["cpue"], "cpue")
    if (years % 1 != 0).any() or (cpue < 0).any():
        raise InputError("'year' must be a whole number, and 'cpue' zero or more, in every row")
    return data.assign(year=years.astype(int), cpue=cpue)


def _refuse_measurements(variables: Variables, method: Method) -> None:
    """A category with a level for most sets is a measurement that nobody declared."""
    for name, levels in variables.values.items():
        is_random = name in (*method.presence.random, *method.positive.random)
        if (
            name not in variables.curves
            and not is_random
            and len(levels) > max(MAX_LEVELS, len(variables.codes[name]) / 2)
        ):
            raise SettingsError(
                f"'{name}' has {len(levels)} levels and the limit is {MAX_LEVELS}; "
                "make it continuous, band it, or list it as a random term"
            )


def _count_by_year(data: pd.DataFrame) -> pd.DataFrame:
    year, years = pd.factorize(data[YEAR], sort=True)
    n, n_positive = np.bincount(year), np.bincount(year, data["cpue"] > 0)
    columns = {"n": n, "n_positive": n_positive, "proportion_positive": n_positive / n}
    return pd.DataFrame({**columns, "nominal_cpue": np.bincount(year, data["cpue"]) / n}, index=years)


def _require_enough(by_year: pd.DataFrame, method: Method) -> None:
    usable = by_year[by_year["n_positive"] >= max(method.min_positives, 1)]
    n_rows = usable["n" if method.model == "lognormal" and method.zeros == "keep" else "n_positive"].sum()
    if len(usable) < 2 or n_rows - len(usable) < MIN_RESIDUAL_DF:
        raise TooLittleDataError(
            f"too little data: {int(by_year['n'].sum())} sets, {int(by_year['n_positive'].sum())} positive, "
            f"{len(usable)} years with enough positives. An index needs 2 such years, and "
            f"{MIN_RESIDUAL_DF} more positive sets than years"
        )
