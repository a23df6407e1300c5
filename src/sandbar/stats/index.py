"""An abundance index from a data frame of sets."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError
from scipy import special
from threadpoolctl import ThreadpoolController

from sandbar.errors import InputError, SettingsError, TooLittleDataError
from sandbar.stats.combine import combine
from sandbar.stats.health import health_table
from sandbar.stats.influence import annual_influence, step_series, summarize_influence
from sandbar.stats.method import YEAR, Method
from sandbar.stats.retrospective import peel_back
from sandbar.stats.sample import Variables, finite_numbers, group_ids
from sandbar.stats.selection import Selection
from sandbar.stats.submodel import submodels

# Below this the residual variance, which the bias correction exponentiates, is little more than a guess.
MIN_RESIDUAL_DF = 3

# The matrices are small, so a second BLAS thread costs more than it gives.
one_thread = ThreadpoolController().wrap(limits=1, user_api="blas")


def fit_index(data: pd.DataFrame, factors: Mapping[str, str] | None = None, **settings: Any) -> "IndexFit":
    """Fits an index to one row per set, with columns `year`, `cpue`, the factors and optionally `effort`.

    `factors` maps each name to "category" or "continuous". `settings` are the statistical keys of an
    index in survey.yml, such as `selection="forward"` or `presence={"data": "cells"}`.
    """
    try:
        method = Method(**settings)
    except ValidationError as error:
        raise SettingsError(str(error)) from None
    return IndexFit(data, factors or {}, method)


class IndexFit:
    """The selected models and the index. Tables beyond `estimates` are computed when first read."""

    @one_thread
    def __init__(self, data: pd.DataFrame, factors: Mapping[str, str], method: Method) -> None:
        method.check_against(factors)
        self.data, self.method = _checked(data, factors), method
        self._by_year = _count_by_year(self.data)
        _require_enough(self._by_year, method)
        continuous = [name for name, kind in factors.items() if kind == "continuous"]
        variables = Variables.from_frame(self.data, [YEAR, *factors], continuous)
        parts = submodels(variables, self.data["cpue"].to_numpy(), method)
        self.selections = [Selection(part, list(factors), method) for part in parts]
        self.models = {chosen.part.name: chosen.fit for chosen in self.selections}
        if "presence" in self.models and np.isnan(self.models["presence"].scale):
            raise SettingsError(
                "the presence model has no degrees of freedom left for its dispersion; "
                "set presence.data to rows, or presence.dispersion to fixed"
            )
        self._series = combine(self.models, method)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """A row for each calendar year from the first to the last."""
        span = pd.RangeIndex(self._by_year.index.min(), self._by_year.index.max() + 1, name=YEAR)
        years = self._by_year.reindex(span).fillna({"n": 0, "n_positive": 0})
        years = years.astype({"n": int, "n_positive": int}).join(self._series.set_index(YEAR))
        is_all_positive = (years["n_positive"] == years["n"]) & (self.method.model == "delta_lognormal")
        status = np.select(
            [years["n"] == 0, years["estimate"].isna(), is_all_positive],
            ["not_sampled", "too_few_positives", "all_positive"],
            "estimated",
        )
        years.insert(0, "status", status)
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
        def table(chosen: Selection) -> pd.DataFrame:
            is_random = [False] * len(chosen.fixed) + [True] * len(chosen.random)
            return pd.DataFrame({"term": chosen.fixed + chosen.random, "is_random": is_random})

        return self._stacked(table)

    @property
    def selection_steps(self) -> pd.DataFrame:
        return self._stacked(lambda chosen: pd.DataFrame(chosen.steps))

    @property
    def mixed_model_comparisons(self) -> pd.DataFrame:
        return self._stacked(lambda chosen: pd.DataFrame(chosen.comparisons))

    @property
    def coefficients(self) -> pd.DataFrame:
        return self._stacked(lambda chosen: chosen.fit.coefficients())

    @property
    def variance_components(self) -> pd.DataFrame:
        return self._stacked(lambda chosen: chosen.fit.variance_components())

    @property
    def type3_tests(self) -> pd.DataFrame:
        return self._stacked(lambda chosen: chosen.fit.type3_tests())

    @property
    def fit_statistics(self) -> pd.DataFrame:
        return self._stacked(lambda chosen: pd.DataFrame([chosen.fit.statistics()]))

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """Pearson residuals at unit scale. `row` is a position in the data: a cell has its first set's."""
        return self._stacked(self._residuals_of)

    @cached_property
    def influence(self) -> pd.DataFrame:
        return self._stacked(lambda chosen: annual_influence(chosen.fit))

    @property
    def influence_summary(self) -> pd.DataFrame:
        return summarize_influence(self.influence)

    @cached_property
    @one_thread
    def steps(self) -> pd.DataFrame:
        return step_series(self.selections, self.method)

    @property
    def health(self) -> pd.DataFrame:
        return health_table(self)

    @cached_property
    @one_thread
    def _peeled(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return peel_back(self.selections, self._series, self._by_year.index.to_numpy(), self.method)

    def _stacked(self, table_of: Callable[[Selection], pd.DataFrame]) -> pd.DataFrame:
        tables = {chosen.part.name: table_of(chosen) for chosen in self.selections}
        return pd.concat(tables, names=["submodel"]).reset_index(level=0).reset_index(drop=True)

    def _residuals_of(self, chosen: Selection) -> pd.DataFrame:
        part, rows, groups = chosen.part, chosen.part.rows, chosen.part.group_of_row
        if part.sample.is_binomial:
            if self.method.presence.data == "cells":
                groups, rows = np.arange(len(part.sample.y)), rows[group_ids([groups], len(groups))[1]]
            observed, fitted = part.sample.y[groups], special.expit(chosen.fit.eta[groups])
            spread = np.sqrt((fitted * (1 - fitted) / part.sample.trials[groups]).clip(min=1e-150))
        else:
            to_log = np.log1p if self.method.model == "lognormal" else np.log
            observed, fitted = to_log(self.data["cpue"].to_numpy()[rows]), chosen.fit.eta[groups]
            spread = np.ones(len(rows))
        values = {"observed": observed, "fitted": fitted, "residual": (observed - fitted) / spread}
        return pd.DataFrame({"row": rows, "n_sets": part.sample.trials[groups].astype(int), **values})


def _checked(data: pd.DataFrame, factors: Mapping[str, str]) -> pd.DataFrame:
    for name, kind in factors.items():
        if kind not in ("category", "continuous") or name in (YEAR, "cpue") or ":" in name:
            raise SettingsError(
                f"factor '{name}' must be 'category' or 'continuous', and not be named year, cpue or with ':'"
            )
    for name in (YEAR, "cpue", *factors):
        if name not in data:
            raise InputError(f"the data frame has no column '{name}'")
    years, cpue = finite_numbers(data[YEAR], YEAR), finite_numbers(data["cpue"], "cpue")
    if (years % 1 != 0).any() or (cpue < 0).any():
        raise InputError("'year' must be a whole number, and 'cpue' zero or more, in every row")
    return data.assign(year=years.astype(int), cpue=cpue)


def _count_by_year(data: pd.DataFrame) -> pd.DataFrame:
    year, years = pd.factorize(data[YEAR], sort=True)
    n, n_positive = np.bincount(year), np.bincount(year, data["cpue"] > 0)
    columns = {"n": n, "n_positive": n_positive, "proportion_positive": n_positive / n}
    return pd.DataFrame({**columns, "nominal_cpue": np.bincount(year, data["cpue"]) / n}, index=years)


def _require_enough(by_year: pd.DataFrame, method: Method) -> None:
    usable = by_year[by_year["n_positive"] >= method.min_positives]
    n_rows = usable["n" if method.model == "lognormal" else "n_positive"].sum()
    if len(usable) < 2 or n_rows - len(usable) < MIN_RESIDUAL_DF or not usable["n_positive"].any():
        raise TooLittleDataError(
            f"too little data: {int(by_year['n'].sum())} sets, {int(by_year['n_positive'].sum())} positive, "
            f"{len(usable)} years with enough positives. An index needs 2 such years, and "
            f"{MIN_RESIDUAL_DF} more positive sets than years"
        )
