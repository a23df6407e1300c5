"""Design matrices as SAS builds them: a column for every level, then the dependent ones dropped."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from sandbar.errors import SettingsError
from sandbar.stats.method import variables_of
from sandbar.stats.sample import Array, Sample, group_ids

INTERCEPT = "(intercept)"
MAX_COLUMNS = 3000
RANK_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Block:
    """The columns of one term. Each pattern has one non-zero entry among them."""

    term: str
    categories: list[str]
    covariates: list[str]
    column_of_pattern: Array
    entries: Array
    codes: dict[str, Array]  # each column's level of each category
    width: int

    def contains(self, other: "Block") -> bool:
        return set(self.covariates) == set(other.covariates) and set(self.categories) > set(other.categories)


def independent_columns(gram: Array, sizes: Array | None = None) -> Array:
    """The columns that add to the rank, taken from left to right."""
    sizes = np.diag(gram) if sizes is None else sizes
    factor = np.zeros_like(gram)
    kept: list[int] = []
    for column in range(len(gram)):
        done = factor[: len(kept), column:]
        rest = gram[column, column:] - done[:, 0] @ done
        if rest[0] > RANK_TOLERANCE * sizes[column]:
            factor[len(kept), column:] = rest / np.sqrt(rest[0])
            kept.append(column)
    return np.array(kept, dtype=int)


def cross_product(matrix: sparse.csr_array, weights: Array) -> Array:
    """M' diag(weights) M."""
    data = matrix.data * np.repeat(weights, np.diff(matrix.indptr))
    weighted = sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
    return (matrix.T @ weighted).toarray()


class Design:
    """The fixed and random terms of a model, over the distinct patterns of their variables."""

    def __init__(self, sample: Sample, fixed: Sequence[str], random: Sequence[str] = ()) -> None:
        self.sample = sample
        used = {name for term in (*fixed, *random) for name in variables_of(term)}
        codes = [code for name, code in sample.variables.codes.items() if name in used]
        self.pattern_of_group, members = group_ids(codes, len(sample.y))
        self.patterns = sample.variables.take(members)
        self.n_patterns = len(members)
        self.n_rows = self.total(sample.n_rows)
        # Main effects come first, so that it is an interaction that loses its dependent columns.
        ordered = sorted(fixed, key=lambda term: len(variables_of(term)))
        self.fixed = [self._block(term) for term in (INTERCEPT, *ordered)]
        self.random = [self._block(term) for term in random]
        width = sum(block.width for block in self.fixed + self.random)
        if width > MAX_COLUMNS:
            raise SettingsError(
                f"a model of {' + '.join((*fixed, *random))} has {width} columns and the limit is "
                f"{MAX_COLUMNS}; merge levels or leave an interaction out"
            )
        self.owner = np.repeat(np.arange(len(self.fixed)), [block.width for block in self.fixed])
        every_column = self._matrix(self.fixed)
        self._gram = cross_product(every_column, self.n_rows)
        self.kept = independent_columns(self._gram)
        self.x = every_column[:, self.kept]
        self.rank = len(self.kept)

    def total(self, by_group: Array) -> Array:
        """Sums a value of each group over each pattern."""
        return np.bincount(self.pattern_of_group, by_group)

    @cached_property
    def xz(self) -> sparse.csr_array:
        return sparse.hstack([self.x, self._matrix(self.random)], format="csr") if self.random else self.x

    @cached_property
    def aliases(self) -> Array:
        """Every column as a combination of the kept ones."""
        kept_rows = self._gram[self.kept]
        return linalg.cho_solve(linalg.cho_factor(kept_rows[:, self.kept]), kept_rows)

    @cached_property
    def rank_added(self) -> list[int]:
        """The rank that each random term adds to the fixed terms and the random ones before it."""
        if not self.random:
            return []
        added = independent_columns(cross_product(self.xz, self.n_rows)) - self.rank
        owner = np.repeat(np.arange(len(self.random)), [block.width for block in self.random])
        return np.bincount(owner[added[added >= 0]], minlength=len(self.random)).tolist()

    def denominator_df(self, term: str) -> int:
        """Containment degrees of freedom, which are the residual ones where nothing is random."""
        names = set() if term == INTERCEPT else set(variables_of(term))
        containing = [
            added
            for block, added in zip(self.random, self.rank_added, strict=True)
            if names <= set(variables_of(block.term))
        ]
        return min(containing, default=self.sample.n - self.rank - sum(self.rank_added))

    def mean_contrasts(self, variable: str, weights: str) -> tuple[Array, Array, Array]:
        """The levels of a variable, the rows that give their least-squares means, and which are estimable."""
        levels = np.unique(self.patterns.codes[variable])
        rows = np.hstack([self._mean_weights(block, variable, levels, weights) for block in self.fixed])
        size = np.sqrt(np.diag(self._gram) / self.sample.n).clip(min=1e-300)
        gap = np.abs(rows - rows[:, self.kept] @ self.aliases) / size
        return self.patterns.values[variable][levels], rows[:, self.kept], gap.max(axis=1) < 1e-6

    def type3_contrast(self, position: int) -> Array:
        """SAS's type 3 hypothesis for a fixed term, which is also defined when cells are empty."""
        own = self.owner == position
        above = np.array([block.contains(self.fixed[position]) for block in self.fixed])[self.owner]
        aliases = np.where(np.abs(self.aliases) < 1e-9, 0, self.aliases)
        free_of_others = linalg.null_space(aliases[:, ~(own | above)].T, rcond=1e-9).T
        of_containing = linalg.null_space(aliases[:, ~above].T, rcond=1e-9).T
        if not len(of_containing):
            return free_of_others
        overlap = (of_containing @ aliases) @ (free_of_others @ aliases).T
        return linalg.null_space(overlap, rcond=1e-9).T @ free_of_others

    def level_names(self, block: Block) -> list[str]:
        labels = [self.patterns.values[name][block.codes[name]] for name in block.categories]
        return [":".join(str(label[column]) for label in labels) for column in range(block.width)]

    def _block(self, term: str) -> Block:
        names = [] if term == INTERCEPT else variables_of(term)
        covariates = [name for name in names if name in self.patterns.continuous]
        categories = [name for name in names if name not in covariates]
        # The first level is put last, so it is the one dropped and serves as the reference.
        codes = [self.patterns.codes[name] for name in categories]
        rotated = [np.where(code == code.min(), code.max() + 1, code) for code in codes]
        columns, members = group_ids(rotated, self.n_patterns)
        entries = np.ones(self.n_patterns)
        for name in covariates:
            entries = entries * self.patterns.column(name)
        levels = {name: self.patterns.codes[name][members] for name in categories}
        return Block(term, categories, covariates, columns, entries, levels, len(members))

    def _matrix(self, blocks: list[Block]) -> sparse.csr_array:
        starts = np.cumsum([0, *(block.width for block in blocks)])
        columns = np.column_stack([block.column_of_pattern for block in blocks]) + starts[:-1]
        entries = np.column_stack([block.entries for block in blocks])
        pointers = np.arange(self.n_patterns + 1) * len(blocks)
        return sparse.csr_array((entries.ravel(), columns.ravel(), pointers), (self.n_patterns, starts[-1]))

    def _mean_weights(self, block: Block, variable: str, levels: Array, weights: str) -> Array:
        averaged = [name for name in block.categories if name != variable]
        if weights == "equal":
            n_cells = np.prod([len(np.unique(block.codes[name])) for name in averaged])
            shares = np.full(block.width, 1 / n_cells)
        else:
            cells, _ = group_ids([block.codes[name] for name in averaged], block.width)
            shares = np.bincount(cells[block.column_of_pattern], self.n_rows)[cells] / self.sample.n
        for name in block.covariates:
            shares = shares * np.average(self.patterns.column(name), weights=self.n_rows)
        if variable in block.categories:
            return (levels[:, None] == block.codes[variable]) * shares
        return np.tile(shares, (len(levels), 1))
