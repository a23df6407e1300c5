"""Each term of a model gives the design matrix one block of columns.

A pattern is a combination of values of all the model's variables that occurs in the data, and is one row of the
matrix. A cell is a combination of levels of one term's categories. A term without a category has a single cell.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from math import prod
from typing import NamedTuple

import numpy as np

from sandbar.stats.curves import Columns
from sandbar.stats.matrices import row_products
from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.sample import Array, Variables, group_rows

INTERCEPT = "(intercept)"


class BlockEntries(NamedTuple):
    """These are the entries of some rows in one block. Both arrays have the shape (rows, columns of a cell)."""

    values: Array
    # The columns are counted from the start of the block.
    columns: Array


@dataclass(frozen=True)
class Block:
    """A block holds the columns of one term: those of its covariates, repeated for each cell of its categories."""

    term: str
    # For each category, its level in each cell.
    codes: dict[str, Array]
    covariates: dict[str, Columns]
    cell_of_pattern: Array
    # The number of combinations of levels that occur. For a main effect, this is the number of its levels.
    n_cells: int

    @property
    def columns_per_cell(self) -> int:
        return prod(len(columns.labels) for columns in self.covariates.values())

    @property
    def width(self) -> int:
        """This is the number of columns in the block."""
        return self.n_cells * self.columns_per_cell

    @property
    def is_interaction(self) -> bool:
        return len(variables_of(self.term)) > 1

    @cached_property
    def entries(self) -> Array:
        """These are each pattern's values in the columns of its cell, in the shape (patterns, columns of a cell)."""
        entries = np.ones((len(self.cell_of_pattern), 1))
        for columns in self.covariates.values():
            entries = row_products(entries, columns.values)
        return entries

    def contains(self, other: "Block") -> bool:
        """Says whether this term contains another in SAS's sense: it has the same covariates and more categories."""
        return set(self.covariates) == set(other.covariates) and set(self.codes) > set(other.codes)

    def pattern_entries(self) -> BlockEntries:
        """Returns the entries of the patterns that the block was built from."""
        return BlockEntries(self.entries, self._columns_of(self.cell_of_pattern))

    def entries_at(self, variables: Variables, patterns: Variables) -> BlockEntries:
        """Returns the entries of other rows, whose categories are coded like those of the block's `patterns`.

        The entries are zero for a row in a cell that the block lacks.
        """
        # The levels of a cell are the digits of its key, each in a base of its own.
        key_of_cell = np.zeros(self.n_cells, np.int64)
        key_of_row = np.zeros(len(variables.codes[YEAR]), np.int64)
        for name, codes in self.codes.items():
            n_levels = len(patterns.values[name])
            key_of_cell = key_of_cell * n_levels + codes
            key_of_row = key_of_row * n_levels + variables.codes[name]
        cells_by_key = np.argsort(key_of_cell)
        positions = np.searchsorted(key_of_cell[cells_by_key], key_of_row)
        cell_of_row = cells_by_key[positions.clip(max=self.n_cells - 1)]
        has_cell = key_of_cell[cell_of_row] == key_of_row

        values = has_cell[:, None].astype(float)
        for name, columns in self.covariates.items():
            values = row_products(values, columns.evaluate(variables.column(name)))
        return BlockEntries(values, self._columns_of(cell_of_row))

    def _columns_of(self, cells: Array) -> Array:
        return cells[:, None] * self.columns_per_cell + np.arange(self.columns_per_cell)


def variables_in(term: str) -> list[str]:
    """Returns the variables of a term. The intercept has none."""
    if term == INTERCEPT:
        return []
    return variables_of(term)


def fixed_block(term: str, fixed_terms: Sequence[str], patterns: Variables, n_rows: Array) -> Block:
    """Builds the block of one of a model's fixed terms. `n_rows` counts the rows of each pattern."""
    # With all its margins in the model, centring a term changes only the rounding.
    is_centred = patterns.centres_slopes or _has_margins(term, fixed_terms, patterns)
    covariates = {}
    for name in _covariates_in(term, patterns):
        covariates[name] = patterns.curves[name].columns(patterns.column(name), n_rows, is_centred)
    return _block(term, covariates, patterns, n_patterns=len(n_rows))


def random_block(term: str, patterns: Variables, n_rows: Array) -> Block:
    """Builds the block of a random term. `n_rows` counts the rows of each pattern."""
    covariates = {}
    for name in _covariates_in(term, patterns):
        covariates[name] = patterns.curves[name].random_slope(patterns.column(name), n_rows)
    return _block(term, covariates, patterns, n_patterns=len(n_rows))


def _block(term: str, covariates: dict[str, Columns], patterns: Variables, n_patterns: int) -> Block:
    categories = _categories_in(term, patterns)
    sort_codes = [_first_level_last(patterns.codes[name]) for name in categories]
    cell_of_pattern, first_patterns = group_rows(sort_codes, n_patterns)
    codes = {name: patterns.codes[name][first_patterns] for name in categories}
    return Block(term, codes, covariates, cell_of_pattern, n_cells=len(first_patterns))


def _first_level_last(codes: Array) -> Array:
    """Moves a category's first level to the end, so that its column is the one dropped and it is the reference."""
    return np.where(codes == codes.min(), codes.max() + 1, codes)


def _has_margins(term: str, fixed_terms: Sequence[str], patterns: Variables) -> bool:
    """Says whether the model has every margin of a term, which is the term without one or more of its covariates."""
    terms_in_model = {frozenset(variables_in(other)) for other in (INTERCEPT, *fixed_terms)}
    categories = _categories_in(term, patterns)
    covariates = _covariates_in(term, patterns)
    for n_covariates in range(len(covariates)):
        for remaining in combinations(covariates, n_covariates):
            if frozenset([*categories, *remaining]) not in terms_in_model:
                return False
    return True


def _categories_in(term: str, patterns: Variables) -> list[str]:
    return [name for name in variables_in(term) if name not in patterns.curves]


def _covariates_in(term: str, patterns: Variables) -> list[str]:
    # They are sorted so that a term and its margins lay out their columns in the same order.
    return sorted(name for name in variables_in(term) if name in patterns.curves)
