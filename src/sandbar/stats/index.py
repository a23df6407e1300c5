"""An abundance index from a data frame of sets."""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the threads are counted)
from pydantic import ValidationError
from threadpoolctl import ThreadpoolController

from sandbar.errors import InputError, SettingsError, TooLittleDataError
from sandbar.stats.design import MAX_LEVELS
from sandbar.stats.estimator import Estimator, Inputs
from sandbar.stats.health import Findings, health_table
from sandbar.stats.influence import summarize_influence
from sandbar.stats.method import AREA, YEAR, Factor, Method
from sandbar.stats.retrospective import peel_back
from sandbar.stats.sample import Variables, finite_numbers

if TYPE_CHECKING:
    from sandbar.stats.spatial.mesh import Mesh

# Below this the residual variance, which the bias correction exponentiates, is little more than a guess.
MIN_RESIDUAL_DF = 3

# The matrices are small, so a second BLAS thread costs more than it gives.
one_thread = ThreadpoolController().wrap(limits=1, user_api="blas")

Factors = Mapping[str, str | Mapping[str, Any] | Factor]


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
    mesh, spatial = None, settings.get("spatial")
    if isinstance(spatial, Mapping) and isinstance(spatial.get("mesh"), Mapping):
        mesh, settings["spatial"] = _mesh(spatial["mesh"]), {**spatial, "mesh": dict.fromkeys(spatial["mesh"], "")}
    try:
        method = Method(**settings)
    except ValidationError as error:
        raise SettingsError(str(error)) from None
    if domain is not None:
        if "area" not in domain or "area" in (factors or {}):
            raise InputError("the domain needs its areas in a column 'area', and then no factor can have that name")
        domain = domain.rename(columns={"area": AREA})
    if "catch" in data and "catch" not in (factors or {}):
        rate = data["catch"] / data.get("effort", 1)
        data = data if "cpue" in data else data.assign(cpue=(per or 1) * rate)
        per = per or float((data["cpue"] / rate)[rate > 0].median())
    return IndexFit(data, factors or {}, method, per=per or 1, domain=domain, mesh=mesh)


class IndexFit:
    """The selected models and the index. Tables beyond `estimates` are computed when first read.

    `excluded_years` were sampled, but have no set in the data. The estimator's own tables, such as `coefficients`
    and `steps`, are attributes of the fit too.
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
    ) -> None:
        method.check_against(factors)
        self.factors = {name: _factor(name, factor) for name, factor in factors.items()}
        self.data, self.method, self._excluded_years = _checked(data, self.factors), method, list(excluded_years)
        self._by_year = _count_by_year(self.data)
        _require_enough(self._by_year, method)
        has_catch = self.data["cpue"].to_numpy() > 0
        variables = Variables.from_frame(self.data, {YEAR: Factor(), **self.factors}).centred(has_catch)
        _refuse_measurements(variables, method)
        inputs = Inputs(self.data, self.factors, method, variables, per, domain, mesh, progress)
        self._estimator = one_thread(_estimator_for(method))(inputs)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return one_thread(getattr)(self._estimator, name)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """A row for each calendar year from the first to the last."""
        sampled = [*self._by_year.index, *self._excluded_years]
        years = self._by_year.reindex(pd.RangeIndex(min(sampled), max(sampled) + 1, name=YEAR))
        years = years.fillna({"n": 0, "n_positive": 0}).astype({"n": int, "n_positive": int})
        years = years.join(self._estimator.series.set_index(YEAR))
        statuses = {
            "not_sampled": ~years.index.isin(sampled),
            "excluded": years["n"] == 0,
            "too_few_positives": years["estimate"].isna(),
            "all_positive": years.index.isin(self._estimator.years_without_zeros),
        }
        years.insert(0, "status", np.select(list(statuses.values()), list(statuses), "estimated"))
        return years.reset_index()

    @property
    def covariances(self) -> pd.DataFrame:
        """Of the log index, for every pair of years with an estimate."""
        years, covariance = self._estimator.series[YEAR].to_numpy(), self._estimator.covariance
        pairs = {YEAR: np.repeat(years, len(years)), "other_year": np.tile(years, len(years))}
        return pd.DataFrame(pairs | {"covariance": covariance.ravel()})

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
    def influence_summary(self) -> pd.DataFrame:
        return summarize_influence(self.influence)

    @cached_property
    @one_thread
    def health(self) -> pd.DataFrame:
        results = self.estimates, self.peels, self.mohns_rho
        return health_table(Findings(self.data, self.factors, self.method, self._estimator, *results))

    @cached_property
    @one_thread
    def _peeled(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        removed = list(self._by_year.index[::-1][: self.method.retrospective])
        return peel_back(self._estimator.series, removed, self._estimator.series_before)


def _estimator_for(method: Method) -> Callable[[Inputs], Estimator]:
    """Imported late, so that each pays only for its own libraries."""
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


def _mesh(parts: Mapping[str, Any]) -> "Mesh":
    from sandbar.stats.spatial.mesh import Mesh

    def numbers(key: str, columns: list[str]) -> np.ndarray:
        given = pd.read_csv(parts[key]) if isinstance(parts[key], str | PathLike) else parts[key]
        return np.asarray(given[columns] if isinstance(given, pd.DataFrame) else given, float)

    if parts.keys() != {"vertices", "triangles"}:
        raise SettingsError("spatial.mesh takes vertices and triangles")
    return Mesh.given(numbers("vertices", ["x_km", "y_km"]), numbers("triangles", ["v1", "v2", "v3"]))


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
        is_random = name in (*method.presence.random, *method.positive.random) or method.model == "stratified"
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
