"""The index of a likelihood model: predict the CPUE everywhere, then average."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from sandbar.errors import SettingsError
from sandbar.stats.design import Block, Design
from sandbar.stats.likelihood.effects import Rows
from sandbar.stats.likelihood.model import FIELDS, Fit, Model
from sandbar.stats.method import AREA, YEAR, variables_of
from sandbar.stats.sample import Array, Variables, group_ids
from sandbar.stats.spatial.mesh import Spots

# Of cells times kinds of gear. Beyond this, an even sample of the sets stands for the gear, but never a tiny one.
MAX_ROWS, LEAST_SAMPLE = 500_000, 100


class Domain:
    """What an index is averaged over. With no cells it is one place, and every factor is the sets' own."""

    def __init__(self, sets: Variables, cells: pd.DataFrame | None, spots: Spots | None) -> None:
        cells = pd.DataFrame({AREA: [1.0]}) if cells is None else cells
        self.sets, self.spots, self.areas = sets, spots, cells[AREA].to_numpy(float)
        self._codes, self._values = {}, dict(sets.values)
        for name in (each for each in sets.codes if each in cells and each != YEAR):
            if name in sets.curves:
                self._codes[name], self._values[name] = pd.factorize(cells[name].to_numpy(float))
            else:
                self._codes[name] = pd.Index(sets.values[name]).get_indexer(cells[name])

    def rows_for(self, model: Model) -> tuple[Rows, Array, Array]:
        """The rows to predict at, with the cell and the weight of each. Their year is yet to be set."""
        terms = [
            term
            for each in model.terms
            for term in (*each.fixed, *(own for own in each.random if YEAR in variables_of(own)))
        ]
        names = sorted({name for term in terms for name in variables_of(term)} - {YEAR})
        cells, sets = np.flatnonzero(self.areas > 0), np.arange(len(self.sets.codes[YEAR]))
        for name in names:
            is_known = np.ones(len(self._values[name]), bool)
            if name not in self.sets.curves and any(name in each.fixed for each in model.terms):
                is_known = np.bincount(model.sets.rows.variables.codes[name], model.sets.catch, len(is_known)) > 0
            if name in self._codes:
                cells = cells[np.append(is_known, False)[self._codes[name][cells]]]
            else:
                sets = sets[is_known[self.sets.codes[name][sets]]]
        if not len(cells):
            raise SettingsError(f"no cell of the domain has values of {', '.join(names)} at which anything was caught")
        gear, shares = self._gear([name for name in names if name not in self._codes], sets, len(cells))
        cell, kind = np.repeat(cells, len(gear)), np.tile(gear, len(cells))
        codes = {
            name: self._codes[name][cell] if name in self._codes else self.sets.codes[name][kind] for name in names
        }
        variables = replace(self.sets, codes=codes | {YEAR: np.zeros(len(cell), int)}, values=self._values)
        spots = self.spots and Spots(self.spots.corners[cell], self.spots.weights[cell])
        return Rows(variables, spots), cell, self.areas[cell] * np.tile(shares, len(cells))

    def shares_beyond_the_sets(self) -> dict[str, float]:
        """For each covariate of the cells, the share of the area at which it is outside the range of the sets."""
        shares = {}
        for name in self._codes.keys() & self.sets.curves.keys():
            values, sampled = self._values[name][self._codes[name]], self.sets.values[name]
            shares[name] = np.average((values < sampled.min()) | (values > sampled.max()), weights=self.areas)
        return dict(sorted(shares.items()))

    def _gear(self, names: list[str], sets: Array, n_cells: int) -> tuple[Array, Array]:
        """A set of each kind, and the share of the sets that are like it."""
        codes = [self.sets.codes[name][sets] for name in sorted(names, key=lambda name: name in self.sets.curves)]
        kinds, members = group_ids(codes, len(sets))
        if len(members) > (most := max(MAX_ROWS // n_cells, LEAST_SAMPLE)):
            kinds = np.sort(kinds)[((np.arange(most) + 0.5) * len(sets) / most).astype(int)]
        counts = np.bincount(kinds, minlength=len(members))
        return sets[members[counts > 0]], counts[counts > 0] / len(kinds)


def in_year(rows: Rows, year: int) -> Rows:
    """`year` is a code."""
    return replace(
        rows, variables=replace(rows.variables, codes=rows.variables.codes | {YEAR: np.full(len(rows), year)})
    )


def inestimable_year(model: Model, domain: Domain) -> int | None:
    """The first year that has a cell or a kind of gear for which the fixed terms give no prediction."""
    rows, variables = domain.rows_for(model)[0], model.sets.rows.variables
    for year in np.unique(variables.codes[YEAR]):
        own = in_year(rows, year).variables
        limits = model.limits_at(own)
        for design, is_needed in zip(model.designs, (limits == 0, limits >= 0), strict=False):
            if design and not design.is_estimable(design.rows_for(own))[is_needed].all():
                return int(variables.values[YEAR][year])
    return None


class Prediction:
    """An index that overflows is refused later, for its standard error."""

    @np.errstate(over="ignore", invalid="ignore")
    def __init__(self, fit: Fit, domain: Domain) -> None:
        self._fit, model, problem = fit, fit.model, fit.model.problem
        self._rows, self._cell, weights = domain.rows_for(model)
        self.cells, self.area, self._weights = np.unique(self._cell), weights.sum(), weights / weights.sum()
        designs = {n: design for n, design in enumerate(model.designs) if design}
        self._timeless = {n: each.rows_for(self._rows.variables, _blocks(each, False)) for n, each in designs.items()}
        predicted = [each.term for each in problem.random.effects if each.is_predicted]
        codes = [
            self._rows.variables.codes[name] for term in predicted if term not in FIELDS for name in variables_of(term)
        ]
        # Rows that differ only in the fixed terms share their random effects.
        self._alike = group_ids([*codes, self._cell * bool(self._rows.spots)], len(self._cell)) if predicted else None
        years = np.unique(model.sets.rows.variables.codes[YEAR])
        self.years = model.sets.rows.variables.values[YEAR][years]
        self.plain, self.estimates, self._by_fixed, self._by_random, self.by_cell = map(
            np.array, zip(*map(self._of_year, years), strict=True)
        )

    @cached_property
    @np.errstate(over="ignore", invalid="ignore")
    def covariance(self) -> Array:
        """Of the log index, by the delta method, with both the parameters and the random effects uncertain."""
        fit, covariance = self._fit, self._fit.optimum.covariance
        point = fit.optimum.point
        slopes = self._by_random @ point.sensitivity
        slopes[:, : fit.model.problem.n_fixed] += self._by_fixed
        both = slopes @ covariance @ slopes.T + self._by_random @ point.factor.solve(self._by_random.T)
        return both / np.outer(self.plain, self.plain)

    def _of_year(self, year: int) -> tuple[float, float, Array, Array, Array]:
        fit, model, rows = self._fit, self._fit.model, in_year(self._rows, year)
        eta, point, parts = model.shift_at(model.limits_at(rows.variables)), fit.point, []
        for n, design in enumerate(model.designs):
            if design:
                beta = np.zeros(len(design.owner))
                beta[design.kept] = point.values[fit.columns[n]]
                both = self._timeless[n], design.rows_for(rows.variables, _blocks(design, True))
                eta[n] += sum(each @ beta for each in both)
                parts.append((n, design.kept, both))
        if self._alike:
            groups, members = self._alike
            loadings = model.problem.random.loadings(rows.take(members), only_predicted=True)
            eta += loadings.times(point.effects)[:, groups]
        cpue, first, second = model.sets.family.expected(eta)
        mean, by_random, correction = self._weights @ cpue, np.zeros(len(point.effects)), 0.0
        by_fixed = np.concatenate(
            [sum((self._weights * first[n]) @ each for each in both)[kept] for n, kept, both in parts]
        )
        if self._alike:
            by_random = loadings.gathered(np.array([np.bincount(groups, self._weights * each) for each in first]))
            # Thorson and Kristensen's (2016) epsilon correction, for the effects' variance and their skew.
            spread = (second * loadings.covariances(point.inverse)[:, :, groups]).sum(axis=(0, 1))
            correction = self._weights @ spread / 2 - by_random @ point.pull
        by_cell = (
            np.bincount(self._cell, self._weights * cpue)[self.cells]
            / np.bincount(self._cell, self._weights)[self.cells]
        )
        return mean, mean + correction, by_fixed, by_random, by_cell


def _blocks(design: Design, with_year: bool) -> list[Block]:
    return [block for block in design.fixed if (YEAR in block.codes) == with_year]
