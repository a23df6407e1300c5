"""The domain is the set of cells, each with an area, over which an index is averaged.

A factor that the domain has takes its value from the cell. Any other describes the gear, and is averaged over the
sets: a "kind of gear" below is a combination of such factors' values. So each cell is predicted with each kind.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sandbar.errors import SettingsError
from sandbar.stats.likelihood.model import Model
from sandbar.stats.likelihood.sets import Rows
from sandbar.stats.method import AREA, YEAR, variables_of
from sandbar.stats.sample import Array, Variables, group_rows
from sandbar.stats.spatial.mesh import MeshLocations

# If cells times kinds of gear would exceed this, an even sample of the sets stands for the gear.
MAX_PREDICTION_ROWS = 500_000
MIN_GEAR_SAMPLE = 100


class PredictionRows(NamedTuple):
    """There is a row for each cell and each kind of gear. The rows' year is yet to be set."""

    rows: Rows
    cell_of_row: Array
    weights: Array  # the cell's area times the kind's share of the sets


class GearKinds(NamedTuple):
    """Each kind of gear is represented by one set, and has a share of all the sets."""

    representative_sets: Array
    shares: Array


class Domain:
    """This holds the cells' areas and factors. If no cells are given, there is one, and every factor is gear."""

    def __init__(self, set_variables: Variables, cells: pd.DataFrame | None, locations: MeshLocations | None) -> None:
        if cells is None:
            cells = pd.DataFrame({AREA: [1.0]})
        self.areas = cells[AREA].to_numpy(float)
        self._set_variables = set_variables
        self._locations = locations

        # The codes index `_values`. A cell's code is -1 for a blank, or for a level that no set has.
        self._cell_codes: dict[str, Array] = {}
        self._values = dict(set_variables.values)
        for name in set_variables.codes:
            if name == YEAR or name not in cells:
                continue
            if name in set_variables.curves:
                self._cell_codes[name], self._values[name] = pd.factorize(cells[name].to_numpy(float))
            else:
                self._cell_codes[name] = pd.Index(set_variables.values[name]).get_indexer(cells[name])

    def prediction_rows(self, model: Model) -> PredictionRows:
        """Returns the rows at which a model is predicted, without the levels at which nothing was caught."""
        factors = _factors_in_prediction(model)
        cell_factors = [name for name in factors if name in self._cell_codes]
        gear_factors = [name for name in factors if name not in self._cell_codes]
        cells = self._usable_cells(model, cell_factors)
        if len(cells) == 0:
            raise SettingsError(
                f"no cell of the domain has values of {', '.join(factors)} at which anything was caught"
            )
        gear = self._gear_kinds(gear_factors, self._usable_sets(model, gear_factors), len(cells))

        cell_of_row = np.repeat(cells, len(gear.shares))
        set_of_row = np.tile(gear.representative_sets, len(cells))
        codes = {}
        for name in factors:
            if name in cell_factors:
                codes[name] = self._cell_codes[name][cell_of_row]
            else:
                codes[name] = self._set_variables.codes[name][set_of_row]
        codes[YEAR] = np.zeros(len(cell_of_row), int)

        variables = replace(self._set_variables, codes=codes, values=self._values)
        locations = None if self._locations is None else self._locations.take(cell_of_row)
        weights = self.areas[cell_of_row] * np.tile(gear.shares, len(cells))
        return PredictionRows(Rows(variables, locations), cell_of_row, weights)

    def first_inestimable_year(self, model: Model) -> int | None:
        """Returns the first year that has a cell or a kind of gear for which the fixed terms give no prediction."""
        all_years_rows = self.prediction_rows(model).rows
        variables = model.sets.variables
        for year_code in np.unique(variables.codes[YEAR]):
            rows = all_years_rows.in_year(year_code)
            limits = model.limits_at(rows)
            for predictor, design in model.designs.items():
                # A separated level needs no first predictor, and one with no catch needs no second either.
                is_needed = ~limits.is_never_caught
                if predictor == 0:
                    is_needed &= ~limits.is_always_caught
                is_estimable = design.is_estimable(design.rows_for(rows.variables))
                if not is_estimable[is_needed].all():
                    return int(variables.values[YEAR][year_code])
        return None

    def extrapolated_shares(self) -> dict[str, float]:
        """Returns, for each covariate of the cells, the share of the area where it is outside the range of the sets."""
        shares = {}
        for name in sorted(self._cell_codes):
            if name in self._set_variables.curves:
                at_cells = self._values[name][self._cell_codes[name]]
                at_sets = self._set_variables.values[name]
                is_outside = (at_cells < at_sets.min()) | (at_cells > at_sets.max())
                shares[name] = np.average(is_outside, weights=self.areas)
        return shares

    def _usable_cells(self, model: Model, factors: list[str]) -> Array:
        cells = np.flatnonzero(self.areas > 0)
        for name in factors:
            codes = self._cell_codes[name][cells]
            # The added element is the one that a code of -1 picks.
            is_usable = np.append(self._is_usable_value(model, name), False)
            cells = cells[is_usable[codes]]
        return cells

    def _usable_sets(self, model: Model, factors: list[str]) -> Array:
        sets = np.arange(len(self._set_variables.codes[YEAR]))
        for name in factors:
            codes = self._set_variables.codes[name][sets]
            sets = sets[self._is_usable_value(model, name)[codes]]
        return sets

    def _is_usable_value(self, model: Model, name: str) -> Array:
        """Tells which of a factor's values have a prediction. A fixed category's level with no catch has none."""
        n_values = len(self._values[name])
        is_fixed = any(name in terms.fixed for terms in model.terms)
        if name in self._set_variables.curves or not is_fixed:
            return np.ones(n_values, bool)
        catch_by_level = np.bincount(model.sets.variables.codes[name], model.sets.catch, minlength=n_values)
        return catch_by_level > 0

    def _gear_kinds(self, factors: list[str], sets: Array, n_cells: int) -> GearKinds:
        variables = self._set_variables
        # The kinds are sorted by their categories first, so that an even sample keeps the categories' shares.
        categories_first = sorted(factors, key=lambda name: name in variables.curves)
        kind_of_set, set_of_kind = group_rows([variables.codes[name][sets] for name in categories_first], len(sets))
        n_kinds = len(set_of_kind)

        max_kinds = max(MAX_PREDICTION_ROWS // n_cells, MIN_GEAR_SAMPLE)
        if n_kinds > max_kinds:
            evenly_spaced = ((np.arange(max_kinds) + 0.5) * len(sets) / max_kinds).astype(int)
            kind_of_set = np.sort(kind_of_set)[evenly_spaced]

        counts = np.bincount(kind_of_set, minlength=n_kinds)
        occurs = counts > 0
        return GearKinds(representative_sets=sets[set_of_kind[occurs]], shares=counts[occurs] / len(kind_of_set))


def _factors_in_prediction(model: Model) -> list[str]:
    """Returns the factors, other than year, of the fixed terms and of the random terms that have year."""
    factors = set()
    for terms in model.terms:
        random_with_year = [term for term in terms.random if YEAR in variables_of(term)]
        for term in (*terms.fixed, *random_with_year):
            factors.update(variables_of(term))
    return sorted(factors - {YEAR})
