"""The arguments of `fit_index` are checked here, and put into the form that an estimator takes."""

from collections.abc import Collection, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import ValidationError

from sandbar.errors import InputError, SettingsError, TooLittleDataError
from sandbar.stats.design import MAX_LEVELS
from sandbar.stats.domain_repeats import refuse_repeated_positions, refuse_unmapped_years
from sandbar.stats.method import AREA, YEAR, Factor, Method
from sandbar.stats.sample import Array, Variables, finite_numbers
from sandbar.words import year_ranges

if TYPE_CHECKING:
    from sandbar.stats.spatial.mesh import Mesh

# An index compares years, so it needs two.
MIN_YEARS = 2
# Below this the residual variance, which the bias correction exponentiates, is little more than a guess.
MIN_RESIDUAL_DF = 3

# A caller describes a factor by its type, by its keys, or with a Factor.
FactorDescription = str | Mapping[str, Any] | Factor


class MethodAndMesh(NamedTuple):
    method: Method
    # This is None unless the caller gave a mesh.
    mesh: "Mesh | None"


class SetsWithCpue(NamedTuple):
    data: pd.DataFrame
    # A CPUE is the catch of this much effort.
    per: float


def checked_settings(settings: Mapping[str, Any]) -> MethodAndMesh:
    """Validates the statistical keys of an index, and reads the mesh if they give one."""
    keys = dict(settings)
    mesh = None
    spatial = keys.get("spatial")
    if isinstance(spatial, Mapping) and isinstance(spatial.get("mesh"), Mapping):
        mesh = _read_mesh(spatial["mesh"])
        # The settings can hold only the names of files, and the caller may have given arrays.
        keys["spatial"] = {**spatial, "mesh": {"vertices": "", "triangles": ""}}
    try:
        method = Method(**keys)
    except ValidationError as error:
        raise SettingsError(str(error)) from None
    return MethodAndMesh(method, mesh)


def _read_mesh(tables: Mapping[str, Any]) -> "Mesh":
    from sandbar.stats.spatial.mesh import Mesh

    if tables.keys() != {"vertices", "triangles"}:
        raise SettingsError("spatial.mesh takes vertices and triangles")
    vertices = _read_numbers(tables["vertices"], ["x_km", "y_km"])
    triangles = _read_numbers(tables["triangles"], ["v1", "v2", "v3"])
    return Mesh.from_user(vertices, triangles)


def _read_numbers(table: Any, columns: list[str]) -> Array:
    """Returns some columns of a CSV file or a data frame, or the whole of an array."""
    if isinstance(table, str | PathLike):
        table = pd.read_csv(table)
    if isinstance(table, pd.DataFrame):
        table = table[columns]
    return np.asarray(table, float)


def checked_domain(domain: pd.DataFrame, factors: Collection[str]) -> pd.DataFrame:
    """Returns the domain with its areas where the estimators look for them, and refuses one that repeats itself."""
    if "area" not in domain or "area" in factors:
        raise InputError("the domain needs its areas in a column 'area', and then no factor can have that name")
    how_to_give_years = "give the years in a column named 'year'"
    if YEAR in domain:
        years = finite_numbers(domain[YEAR], "the domain's year")
        if (years % 1 != 0).any():
            raise InputError("the domain's 'year' must be a whole number in every row")
        domain = domain.assign(year=years.astype(int))
    else:
        refuse_unmapped_years(domain, ["area", *factors], how_to_give_years)
    refuse_repeated_positions(domain, how_to_give_years)
    return domain.rename(columns={"area": AREA})


def require_cells_in_each_year(domain: pd.DataFrame, sampled_years: Collection[int]) -> None:
    """Refuses a domain by year that gives no area to some year that has sets."""
    if YEAR not in domain:
        return
    missing_years = set(sampled_years) - set(domain.loc[domain[AREA] > 0, YEAR])
    if missing_years:
        raise InputError(
            f"the domain has no cell with an area in {year_ranges(missing_years)}, when there were sets. "
            "Add those cells to the domain, or remove those sets with a rule"
        )


def with_cpue(data: pd.DataFrame, factors: Collection[str], per: float | None) -> SetsWithCpue:
    """Works out `cpue` or `per` from a column `catch`, if there is one, by cpue = per * catch / effort."""
    per_or_one = per or 1
    if "catch" not in data or "catch" in factors:
        return SetsWithCpue(data, per_or_one)
    catch_rate = data["catch"] / data.get("effort", 1)
    if "cpue" not in data:
        data = data.assign(cpue=per_or_one * catch_rate)
    if not per:
        implied_per = data["cpue"] / catch_rate
        per = float(implied_per[catch_rate > 0].median())
    return SetsWithCpue(data, per or 1)


def checked_factor(name: str, description: FactorDescription) -> Factor:
    """Returns the Factor that a caller described."""
    if name in (YEAR, "cpue") or ":" in name:
        raise SettingsError(f"factor '{name}' cannot be named year or cpue, or with ':'")
    if isinstance(description, Factor):
        return description
    try:
        type_or_keys = description if isinstance(description, str) else dict(description)
        factor = Factor.model_validate(type_or_keys)
    except (ValidationError, TypeError, ValueError) as error:
        raise SettingsError(f"factor '{name}' must be 'category', 'continuous' or a factor's keys: {error}") from None
    if factor.column or factor.breaks or factor.missing:
        raise SettingsError(f"factor '{name}': column, breaks and missing are for survey.yml; give the levels here")
    return factor


def checked_sets(data: pd.DataFrame, factors: Collection[str]) -> pd.DataFrame:
    """Returns the sets with `year` as integers and `cpue` as floats, and refuses them if a column is missing."""
    for name in (YEAR, "cpue", *factors):
        if name not in data:
            raise InputError(f"the data frame has no column '{name}'")
    years = finite_numbers(data[YEAR], YEAR)
    cpue = finite_numbers(data["cpue"], "cpue")
    if (years % 1 != 0).any() or (cpue < 0).any():
        raise InputError("'year' must be a whole number, and 'cpue' zero or more, in every row")
    return data.assign(year=years.astype(int), cpue=cpue)


def require_enough_catches(by_year: pd.DataFrame, method: Method) -> None:
    """Refuses data that cannot give an index even with year as the only term.

    `by_year` has a row for each year, with its numbers of sets, `n`, and of sets with a catch, `n_positive`.
    """
    usable_years = by_year[by_year["n_positive"] >= max(method.min_positives, 1)]
    if method.family.models_log_cpue_plus_one and method.zeros == "keep":
        n_fitted = usable_years["n"].sum()
    else:
        n_fitted = usable_years["n_positive"].sum()
    residual_df = n_fitted - len(usable_years)
    if len(usable_years) < MIN_YEARS or residual_df < MIN_RESIDUAL_DF:
        raise TooLittleDataError(
            f"too little data: {int(by_year['n'].sum())} sets, {int(by_year['n_positive'].sum())} positive, "
            f"{len(usable_years)} years with enough positives. An index needs {MIN_YEARS} such years, and "
            f"{MIN_RESIDUAL_DF} more positive sets than years"
        )


def refuse_undeclared_covariates(variables: Variables, method: Method) -> None:
    """Refuses a category that has a level for most sets, since that is a measurement not declared as continuous."""
    # Strata and random terms can rightly have very many levels.
    if method.family.is_design_based:
        return
    random_terms = [*method.presence.random, *method.positive.random]
    for name, levels in variables.values.items():
        if name in variables.curves or name in random_terms:
            continue
        n_sets = len(variables.codes[name])
        if len(levels) > MAX_LEVELS and len(levels) > n_sets / 2:
            raise SettingsError(
                f"'{name}' has {len(levels)} levels and the limit is {MAX_LEVELS}; "
                "make it continuous, band it, or list it as a random term"
            )
