"""The domain is the area that an index stands for. It is divided into cells, each with an area.

A density factor that the cells have takes its value from the cell. Any other factor is averaged over the sets: a
"kind of set" below is a combination of such factors' values, such as vessel A with circle hooks. Each cell is
predicted with each kind. If the domain has years, each year has cells of its own.
"""

from copy import copy
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from sandbar.errors import SettingsError
from sandbar.stats.estimator import Inputs
from sandbar.stats.input_checks import require_cells_in_each_year
from sandbar.stats.likelihood.model import Model
from sandbar.stats.likelihood.random_terms import FIELDS
from sandbar.stats.likelihood.roles import Role, role_of
from sandbar.stats.likelihood.sets import Rows
from sandbar.stats.method import AREA, YEAR, variables_of
from sandbar.stats.sample import Array, Variables, group_rows
from sandbar.stats.spatial.mesh import MeshLocations

# If cells times kinds of set would exceed this, an even sample of the sets stands for them all.
MAX_PREDICTION_ROWS = 500_000
MIN_SAMPLE_OF_SETS = 100
# This is the code of a cell that has a blank, or a level that the model does not know.
NO_CODE = -1


class PredictionRows(NamedTuple):
    """There is a row for each cell and each kind of set. The rows' year is yet to be set."""

    rows: Rows
    cell_of_row: Array
    weights: Array  # the cell's area times the kind's share of the sets


class Kinds(NamedTuple):
    """These are the combinations of some factors' values. Each has the factors' codes, and a share of the weight."""

    codes: dict[str, Array]
    shares: Array

    def crossed_with(self, other: "Kinds") -> "Kinds":
        """Returns each of these kinds combined with each of the others."""
        codes = {name: np.repeat(code, len(other.shares)) for name, code in self.codes.items()}
        codes.update({name: np.tile(code, len(self.shares)) for name, code in other.codes.items()})
        return Kinds(codes, np.outer(self.shares, other.shares).ravel())


class Domain:
    """This holds the cells and the factors' roles. Without cells there is one, which stands for all the sets.

    Attributes:
        areas: The area of each cell.
        years: The year of each cell, or None if the cells serve every year.
        roles: The role of each factor.
        set_variables: The sets' variables. A random factor also lists the levels that only the cells have.
        cell_codes: For each factor that the cells have, its code in each cell.
    """

    def __init__(self, inputs: Inputs, cells: pd.DataFrame | None, locations: MeshLocations | None) -> None:
        self.has_cells = cells is not None
        if cells is None:
            cells = pd.DataFrame({AREA: [1.0]})
        self.areas = cells[AREA].to_numpy(float)
        self._locations = locations
        self.years: Array | None = None
        if YEAR in cells:
            require_cells_in_each_year(cells, inputs.data[YEAR])
            self.years = cells[YEAR].to_numpy(int)

        self.roles = {name: role_of(name, factor, inputs.domain) for name, factor in inputs.factors.items()}
        self._stated_roles = {name for name, factor in inputs.factors.items() if factor.role is not None}
        self._is_given = inputs.domain is not None

        self.set_variables = _with_levels_of_cells(inputs, cells)
        # The codes index `_values`, in which a covariate of the cells has their values and not the sets'.
        self.cell_codes: dict[str, Array] = {}
        self._values = dict(self.set_variables.values)
        for name in inputs.factors:
            if name not in cells:
                continue
            if name in self.set_variables.curves:
                self.cell_codes[name], self._values[name] = pd.factorize(cells[name].to_numpy(float))
            else:
                self.cell_codes[name] = pd.Index(self._values[name]).get_indexer(cells[name])

    def with_role(self, name: str, role: Role) -> Self:
        """Returns the domain as it would be if a factor stated this role."""
        changed = copy(self)
        changed.roles = {**self.roles, name: role}
        changed._stated_roles = self._stated_roles | {name}
        return changed

    def without_cells(self, cells: Array) -> Self:
        """Returns the domain with no area in some cells. The others keep their numbers."""
        changed = copy(self)
        changed.areas = self.areas.copy()
        changed.areas[cells] = 0
        return changed

    def areas_in(self, year: int) -> Array:
        """Returns the area that each cell has in a year, which is zero if the cell is of another year."""
        if self.years is None:
            return self.areas
        return np.where(self.years == year, self.areas, 0)

    def includes(self, random_term: str) -> bool:
        """Tells whether a random term is in the prediction. If it is not, it is zero there."""
        if random_term in FIELDS:
            return True
        names = variables_of(random_term)
        factors = [name for name in names if name != YEAR]
        if any(self.roles.get(name) == "catchability" for name in factors):
            return False
        return YEAR in names or all(self._has_factor(name) for name in factors)

    def factors_from_cells(self, model: Model) -> list[str]:
        """Returns the factors of a model's prediction that take their values from the cells."""
        density_factors = [name for name in self._factors_in_prediction(model) if self.roles[name] == "density"]
        return [name for name in density_factors if name in self.cell_codes]

    def values_at(self, name: str, cells: Array) -> Array:
        """Returns a factor's values in some cells, none of which has a blank."""
        return self._values[name][self.cell_codes[name][cells]]

    def is_sampled(self, name: str) -> Array:
        """Tells of each cell whether some set has its level of a category, or the sets span its covariate."""
        if name in self.set_variables.curves:
            at_sets = self.set_variables.values[name]
            is_sampled_value = (self._values[name] >= at_sets.min()) & (self._values[name] <= at_sets.max())
        else:
            is_sampled_value = np.bincount(self.set_variables.codes[name], minlength=len(self._values[name])) > 0
        return _at_codes(is_sampled_value, self.cell_codes[name])

    def prediction_rows(self, model: Model, year: int) -> PredictionRows:
        """Returns the rows at which a model is predicted in a year, without the levels at which nothing was caught."""
        cell_factors = self.factors_from_cells(model)
        cells = np.flatnonzero(self.areas_in(year) > 0)
        for name in cell_factors:
            cells = cells[_at_codes(self._is_usable_value(model, name), self.cell_codes[name][cells])]
        if len(cells) == 0:
            raise SettingsError(
                f"no cell of the domain in {year} has values of {', '.join(cell_factors)} at which anything was caught"
            )

        codes = {name: self.cell_codes[name][cells] for name in cell_factors}
        kinds = Kinds(codes, self.areas[cells])
        averaged_factors = [name for name in self._factors_in_prediction(model) if name not in cell_factors]
        for factors in self._averaged_together(averaged_factors):
            max_kinds = max(MAX_PREDICTION_ROWS // len(kinds.shares), MIN_SAMPLE_OF_SETS)
            kinds = kinds.crossed_with(self._kinds_of_set(model, factors, max_kinds))

        n_rows = len(kinds.shares)
        cell_of_row = np.repeat(cells, n_rows // len(cells))
        # A covariate that is averaged over the sets has the sets' values, even if the cells have it too.
        values = {**self.set_variables.values, **{name: self._values[name] for name in cell_factors}}
        variables = replace(self.set_variables, codes={**kinds.codes, YEAR: np.zeros(n_rows, int)}, values=values)
        locations = None if self._locations is None else self._locations.take(cell_of_row)
        return PredictionRows(Rows(variables, locations), cell_of_row, kinds.shares)

    def first_inestimable_year(self, model: Model) -> int | None:
        """Returns the first year that has a cell or a kind of set for which the fixed terms give no prediction."""
        variables = model.sets.variables
        rows = None
        for year_code in np.unique(variables.codes[YEAR]):
            year = int(variables.values[YEAR][year_code])
            if rows is None or self.years is not None:
                rows = self.prediction_rows(model, year).rows
            if not _is_estimable(model, rows.in_year(year_code)):
                return year
        return None

    def _has_factor(self, name: str) -> bool:
        """Tells whether the domain has a factor. If none is given, it has any that is stated to be density."""
        return name in self.cell_codes or (not self._is_given and name in self._stated_roles)

    def _factors_in_prediction(self, model: Model) -> list[str]:
        """Returns the factors, other than year, of the fixed terms and of the random terms in the prediction."""
        factors = set()
        for terms in model.terms:
            random = [term for term in terms.random if term not in FIELDS and self.includes(term)]
            for term in (*terms.fixed, *random):
                factors.update(variables_of(term))
        return sorted(factors - {YEAR})

    def _averaged_together(self, factors: list[str]) -> list[list[str]]:
        """Divides the factors that are averaged over the sets into groups, each of which is averaged on its own.

        Where the sets stand for the cells, every place is predicted with every vessel. Otherwise a region would weigh
        more in the index for having been fished by a good vessel.
        """
        if self.has_cells:
            return [factors]
        density = [name for name in factors if self.roles[name] == "density"]
        catchability = [name for name in factors if self.roles[name] == "catchability"]
        return [density, catchability]

    def _is_usable_value(self, model: Model, name: str) -> Array:
        """Tells which of a factor's values have a prediction. A fixed category's level with no catch has none."""
        n_values = len(self._values[name])
        is_fixed = any(name in terms.fixed for terms in model.terms)
        if name in self.set_variables.curves or not is_fixed:
            return np.ones(n_values, bool)
        catch_by_level = np.bincount(model.sets.variables.codes[name], model.sets.catch, minlength=n_values)
        return catch_by_level > 0

    def _kinds_of_set(self, model: Model, factors: list[str], max_kinds: int) -> Kinds:
        """Returns the combinations of some factors that the sets have, with each one's share of the sets."""
        variables = self.set_variables
        categories = [name for name in factors if name not in variables.curves]
        covariates = [name for name in factors if name in variables.curves]
        sets = np.arange(len(variables.codes[YEAR]))
        for name in categories:
            sets = sets[self._is_usable_value(model, name)[variables.codes[name][sets]]]

        # The kinds are sorted by their categories first, so that an even sample keeps the categories' shares.
        codes = [variables.codes[name][sets] for name in (*categories, *covariates)]
        kind_of_set, set_of_kind = group_rows(codes, len(sets))
        n_kinds = len(set_of_kind)
        if n_kinds > max_kinds:
            evenly_spaced = ((np.arange(max_kinds) + 0.5) * len(sets) / max_kinds).astype(int)
            kind_of_set = np.sort(kind_of_set)[evenly_spaced]

        counts = np.bincount(kind_of_set, minlength=n_kinds)
        occurs = counts > 0
        one_set_of_each = sets[set_of_kind[occurs]]
        return Kinds(
            codes={name: variables.codes[name][one_set_of_each] for name in factors},
            shares=counts[occurs] / len(kind_of_set),
        )


def _with_levels_of_cells(inputs: Inputs, cells: pd.DataFrame) -> Variables:
    """Returns the sets' variables, with the levels of random factors that only the cells have listed after the rest.

    A random term can predict a region that was never sampled, as one more region like the others.
    """
    variables = inputs.variables
    random_factors = set()
    for settings in inputs.method.submodels.values():
        for term in settings.random:
            random_factors.update(variables_of(term))

    values = dict(variables.values)
    for name in random_factors - {YEAR, *variables.curves}:
        if name not in cells:
            continue
        levels = cells[name].dropna().drop_duplicates()
        unsampled_levels = levels[~levels.isin(values[name])]
        if len(unsampled_levels) > 0:
            values[name] = np.array([*values[name], *unsampled_levels], dtype=object)
    return replace(variables, values=values)


def _at_codes(is_true_of_value: Array, codes: Array) -> Array:
    """Looks up a mask of a factor's values at some codes. It is false where there is no code."""
    has_code = codes != NO_CODE
    result = np.zeros(len(codes), bool)
    result[has_code] = is_true_of_value[codes[has_code]]
    return result


def _is_estimable(model: Model, rows: Rows) -> bool:
    """Tells whether the data determine the fixed part of the prediction in every row."""
    limits = model.limits_at(rows)
    for predictor, design in model.designs.items():
        # A separated level needs no first predictor, and one with no catch needs no second either.
        is_needed = ~limits.is_never_caught
        if predictor == 0:
            is_needed &= ~limits.is_always_caught
        if not design.is_estimable(design.rows_for(rows.variables))[is_needed].all():
            return False
    return True
