"""Levels with no catch, or a catch on every set. A presence model is at its limit there, and their sets leave it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.sample import Array, Sample, group_ids


class StuckLevel(NamedTuple):
    factor: str
    level: str
    has_catch: bool
    n_sets: int


@dataclass(frozen=True)
class Stuck:
    is_free: Array  # for each group of the sample
    levels: list[StuckLevel]

    @property
    def factors(self) -> set[str]:
        return {each.factor for each in self.levels} - {YEAR}

    @property
    def full_years(self) -> list[int]:
        """Years left with a catch on every set."""
        return [int(each.level) for each in self.levels if each.factor == YEAR and each.has_catch]


def find_stuck(outcomes: Sample, terms: Sequence[str], only_empty: bool = False) -> Stuck:
    """Removes the stuck levels of the main effects among the terms, again and again until none is left."""
    variables = outcomes.variables
    names = sorted(term for term in terms if term in variables.codes and term not in variables.curves)
    # Empty levels go first and full years next, so that an empty level cannot change what becomes of a year.
    rounds = [(names, False)] + ([] if only_empty else [([YEAR] * (YEAR in names), True), (names, True)])
    is_free = np.ones(len(outcomes.y), dtype=bool)
    levels: list[StuckLevel] = []
    while True:
        n_sets = outcomes.n_sets * is_free
        for factors, has_catch in rounds:
            found = {name: _stuck_cells(variables.codes[name], n_sets, outcomes.y, has_catch) for name in factors}
            if any(map(len, found.values())):
                break
        else:
            return Stuck(is_free, levels)
        for name, codes in found.items():
            totals = np.bincount(variables.codes[name], n_sets)
            levels += [StuckLevel(name, str(variables.values[name][at]), has_catch, int(totals[at])) for at in codes]
            is_free &= ~np.isin(variables.codes[name], codes)


def stuck_cell(outcomes: Sample, term: str, only_empty: bool = False) -> str | None:
    """Words for the first stuck cell of an interaction of categories, if it has one."""
    names, variables = variables_of(term), outcomes.variables
    if set(names) & set(variables.curves):
        return None
    cells, members = group_ids([variables.codes[name] for name in names], len(outcomes.y))
    for has_catch in (False,) if only_empty else (False, True):
        for cell in _stuck_cells(cells, outcomes.n_sets, outcomes.y, has_catch):
            level = ":".join(str(variables.column(name)[members[cell]]) for name in names)
            return f"{'every' if has_catch else 'no'} set has a catch at level '{level}' of {term}"
    return None


def _stuck_cells(cells: Array, n_sets: Array, shares: Array, has_catch: bool) -> Array:
    others = np.bincount(cells, n_sets * (1 - shares if has_catch else shares))
    return np.flatnonzero((others == 0) & (np.bincount(cells, n_sets) > 0))
