"""A level is separated if none of its sets has a catch, or if all have one (Albert and Anderson 1984).

The level's coefficient in a presence model is then infinite, and its sets tell nothing of the other coefficients.
So the model is fitted at its limit, without those sets.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.sample import Array, Sample, group_rows


class SeparatedLevel(NamedTuple):
    factor: str
    level: str
    # This is true if every set has a catch, and false if none has.
    has_catch: bool
    n_sets: int


@dataclass(frozen=True)
class Separation:
    """These are the separated levels of a sample, with the groups that they leave in the presence fit."""

    # This says of each group of the sample whether it stays in the fit.
    stays_in_fit: Array
    levels: list[SeparatedLevel]

    @property
    def factors(self) -> set[str]:
        """These factors have a separated level. Year is not counted as one."""
        return {level.factor for level in self.levels} - {YEAR}

    @property
    def all_positive_years(self) -> list[int]:
        """These years are left with a catch on every set."""
        return [int(separated.level) for separated in self.levels if separated.factor == YEAR and separated.has_catch]


class _Search(NamedTuple):
    """A search looks among some factors for one kind of separated level."""

    factors: list[str]
    has_catch: bool


def find_separation(outcomes: Sample, terms: Sequence[str], only_empty: bool = False) -> Separation:
    """Finds the separated levels of the categories that are main effects among the terms.

    `outcomes` is the binomial sample of presence. Removing one level's sets can leave another level separated, so the
    search is repeated until it finds none. With `only_empty`, a level with a catch on every set is left alone.
    """
    variables = outcomes.variables
    categories = sorted(term for term in terms if term in variables.codes and term not in variables.curves)

    # Empty levels go first and full years next, so that an empty level cannot change what becomes of a year.
    searches = [_Search(categories, has_catch=False)]
    if not only_empty:
        if YEAR in categories:
            searches.append(_Search([YEAR], has_catch=True))
        searches.append(_Search(categories, has_catch=True))

    separated = Separation(stays_in_fit=np.ones(len(outcomes.y), dtype=bool), levels=[])
    while True:
        for search in searches:
            newly_separated = _run_search(search, outcomes, separated.stays_in_fit)
            if newly_separated.levels:
                separated = Separation(newly_separated.stays_in_fit, separated.levels + newly_separated.levels)
                # The searches start again from the first.
                break
        else:
            return separated


def _run_search(search: _Search, outcomes: Sample, was_in_fit: Array) -> Separation:
    """Returns the levels that are separated among the groups still in the fit, and the groups that then remain."""
    n_sets = np.where(was_in_fit, outcomes.n_sets, 0)
    stays_in_fit = was_in_fit.copy()
    levels = []
    for factor in search.factors:
        level_of_group = outcomes.variables.codes[factor]
        separated_codes = _separated_cells(level_of_group, n_sets, outcomes.y, search.has_catch)
        if len(separated_codes) == 0:
            continue
        sets_by_level = np.bincount(level_of_group, n_sets)
        for code in separated_codes:
            name = str(outcomes.variables.values[factor][code])
            levels.append(SeparatedLevel(factor, name, search.has_catch, int(sets_by_level[code])))
        stays_in_fit &= ~np.isin(level_of_group, separated_codes)
    return Separation(stays_in_fit, levels)


def separated_cell(outcomes: Sample, term: str, only_empty: bool = False) -> str | None:
    """Describes the first separated cell of an interaction of categories. It returns None if there is no such cell."""
    variables = outcomes.variables
    names = variables_of(term)
    if any(name in variables.curves for name in names):
        return None
    cell_of_group, first_groups = group_rows([variables.codes[name] for name in names], len(outcomes.y))

    def name_of(cell: int) -> str:
        return ":".join(str(variables.column(name)[first_groups[cell]]) for name in names)

    empty_cells = _separated_cells(cell_of_group, outcomes.n_sets, outcomes.y, has_catch=False)
    if len(empty_cells) > 0:
        return f"no set has a catch at level '{name_of(empty_cells[0])}' of {term}"
    if only_empty:
        return None
    full_cells = _separated_cells(cell_of_group, outcomes.n_sets, outcomes.y, has_catch=True)
    if len(full_cells) > 0:
        return f"every set has a catch at level '{name_of(full_cells[0])}' of {term}"
    return None


def _separated_cells(cell_of_group: Array, n_sets: Array, share_positive: Array, has_catch: bool) -> Array:
    """Returns the cells that have sets, and in which every set has a catch or, without `has_catch`, none has."""
    share_of_exceptions = 1 - share_positive if has_catch else share_positive
    n_exceptions = np.bincount(cell_of_group, n_sets * share_of_exceptions)
    has_sets = np.bincount(cell_of_group, n_sets) > 0
    return np.flatnonzero(has_sets & (n_exceptions == 0))
