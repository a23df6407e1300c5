"""Design matrices as SAS builds them: a column for every level, then the dependent ones dropped."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import combinations, product
from math import prod

import numpy as np
from scipy import linalg, sparse

from sandbar.errors import TooWideError
from sandbar.stats.curves import Columns
from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.sample import Array, Sample, Variables, group_ids

INTERCEPT = "(intercept)"
MAX_LEVELS = 200
MAX_RANDOM_LEVELS = 5000
MAX_COLUMNS = 3000
RANK_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Block:
    """The columns of one term: those of its covariates, for each cell of its categories."""

    term: str
    codes: dict[str, Array]  # each cell's level of each category
    covariates: dict[str, Columns]
    cell_of_pattern: Array
    n_cells: int

    @property
    def width(self) -> int:
        return self.n_cells * prod(len(columns.labels) for columns in self.covariates.values())

    @cached_property
    def entries(self) -> Array:
        """Each pattern's values in the columns of its cell."""
        ones = np.ones((len(self.cell_of_pattern), 1))
        return reduce(row_products, (columns.values for columns in self.covariates.values()), ones)

    def contains(self, other: "Block") -> bool:
        return set(self.covariates) == set(other.covariates) and set(self.codes) > set(other.codes)


def row_products(left: Array, right: Array) -> Array:
    """Each column of one matrix times each of the other."""
    return (left[:, :, None] * right[:, None, :]).reshape(len(left), -1)


def independent_columns(gram: Array, sizes: Array) -> Array:
    """The columns that add to the rank, taken from left to right. What is tiny beside its size is rounding."""
    factor = np.zeros_like(gram)
    kept: list[int] = []
    for column in range(len(gram)):
        done = factor[: len(kept), column:]
        rest = gram[column, column:] - done[:, 0] @ done
        if rest[0] > RANK_TOLERANCE * sizes[column]:
            factor[len(kept), column:] = rest / np.sqrt(rest[0])
            kept.append(column)
    return np.array(kept, dtype=int)


def cross_product(matrix: sparse.csr_array, weights: Array, left: sparse.csr_array | None = None) -> Array:
    """M' diag(weights) M, or with another matrix on the left."""
    data = matrix.data * np.repeat(weights, np.diff(matrix.indptr))
    weighted = sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)
    return ((matrix if left is None else left).T @ weighted).toarray()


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
        self.fixed = [self._block(term, fixed) for term in (INTERCEPT, *ordered)]
        self.random = [self._block(term, None) for term in random]
        self._check_width()
        self.owner = np.repeat(np.arange(len(self.fixed)), [block.width for block in self.fixed])
        every_column = self.matrix(self.fixed)
        self._gram = cross_product(every_column, self.n_rows)
        self.sizes = np.maximum(np.diag(self._gram), self._rows_by_column(self.fixed))
        self.kept = independent_columns(self._gram, self.sizes)
        self.x = every_column[:, self.kept]
        self.rank = len(self.kept)

    def total(self, by_group: Array) -> Array:
        """Sums a value of each group over each pattern."""
        return np.bincount(self.pattern_of_group, by_group)

    def matrix(self, blocks: Sequence[Block]) -> sparse.csr_array:
        starts = np.cumsum([0, *(block.width for block in blocks)])
        columns = [
            start + block.cell_of_pattern[:, None] * block.entries.shape[1] + np.arange(block.entries.shape[1])
            for start, block in zip(starts, blocks, strict=False)
        ]
        entries = np.hstack([block.entries for block in blocks])
        pointers = np.arange(self.n_patterns + 1) * entries.shape[1]
        return sparse.csr_array((entries.ravel(), np.hstack(columns).ravel(), pointers), (self.n_patterns, starts[-1]))

    def rows_for(self, variables: Variables, blocks: Sequence[Block] | None = None) -> sparse.csr_array:
        """Every fixed column, at other values of the variables. A cell that the sample lacks has no entry.

        If `blocks` are given, the other terms' columns are zero.
        """
        size, starts = len(variables.codes[YEAR]), np.cumsum([0, *(block.width for block in self.fixed)])
        columns, entries = [np.empty((size, 0), int)], [np.empty((size, 0))]
        for start, block in zip(starts, self.fixed, strict=False):
            if blocks is None or any(block is each for each in blocks):
                cells, is_seen = self._cells_of(block, variables)
                curves = (own.at(variables.column(name)) for name, own in block.covariates.items())
                entries.append(reduce(row_products, curves, is_seen[:, None].astype(float)))
                columns.append(start + cells[:, None] * entries[-1].shape[1] + np.arange(entries[-1].shape[1]))
        pointers = np.arange(size + 1) * sum(each.shape[1] for each in entries)
        return sparse.csr_array((np.hstack(entries).ravel(), np.hstack(columns).ravel(), pointers), (size, starts[-1]))

    def is_estimable(self, rows: sparse.csr_array) -> Array:
        """Of rows with every fixed column."""
        # One random direction of the null space shows a gap in any, and costs one product.
        scale = np.sqrt(self.sizes / self.sample.n)
        direction = np.random.default_rng(0).uniform(1, 2, len(scale)) / scale
        direction[self.kept] -= self.aliases @ direction
        return np.abs(rows @ direction) < 1e-6

    def _cells_of(self, block: Block, variables: Variables) -> tuple[Array, Array]:
        own, wanted = np.zeros(block.n_cells, np.int64), np.zeros(len(variables.codes[YEAR]), np.int64)
        for name, codes in block.codes.items():
            n_levels = len(self.patterns.values[name])
            own, wanted = own * n_levels + codes, wanted * n_levels + variables.codes[name]
        order = np.argsort(own)
        cells = order[np.searchsorted(own[order], wanted).clip(max=block.n_cells - 1)]
        return cells, own[cells] == wanted

    @cached_property
    def by_width(self) -> list[Block]:
        """The random terms, the widest first. Its cross-product is diagonal, so it can have thousands of levels."""
        widest = max(self.random, key=lambda block: block.width)
        return [widest, *(block for block in self.random if block is not widest)]

    @cached_property
    def wide(self) -> sparse.csr_array:
        return self.matrix(self.by_width[:1])

    @cached_property
    def narrow(self) -> sparse.csr_array:
        """The fixed columns, and those of every random term but the widest."""
        others = self.by_width[1:]
        return sparse.hstack([self.x, self.matrix(others)], format="csr") if others else self.x

    @cached_property
    def aliases(self) -> Array:
        """Every column as a combination of the kept ones."""
        kept_rows = self._gram[self.kept]
        aliases = linalg.cho_solve(linalg.cho_factor(kept_rows[:, self.kept]), kept_rows)
        aliases[:, self.kept] = np.eye(self.rank)
        return np.where(np.abs(aliases) < 1e-9, 0, aliases)

    @cached_property
    def rank_added(self) -> list[int]:
        """The rank that each random term adds to the fixed terms and the random ones before it."""
        if not self.random:
            return []
        widest, *others = self.by_width
        gram, crossed = cross_product(self.narrow, self.n_rows), cross_product(self.narrow, self.n_rows, self.wide)
        diagonal = self.wide.power(2).T @ self.n_rows
        is_used = diagonal > RANK_TOLERANCE * self._rows_by_column([widest])
        beyond_widest = gram - crossed[is_used].T @ (crossed[is_used] / diagonal[is_used, None])
        sizes = np.maximum(np.diag(gram), np.concatenate([self.sizes[self.kept], self._rows_by_column(others)]))
        ends = self.rank + np.cumsum([0, *(block.width for block in others)])
        without, besides = (np.searchsorted(independent_columns(each, sizes), ends) for each in (gram, beyond_widest))
        at = [block is widest for block in self.random].index(True)
        return np.diff([*without[: at + 1], *(besides[at:] + is_used.sum())]).tolist()

    def denominator_df(self, term: str) -> int:
        """Containment degrees of freedom, which are the residual ones where nothing is random."""
        names = set() if term == INTERCEPT else set(variables_of(term))
        containing = [
            added
            for block, added in zip(self.random, self.rank_added, strict=True)
            if names <= set(variables_of(block.term))
        ]
        return min(containing, default=self.sample.n - self.rank - sum(self.rank_added))

    def level_names(self, block: Block) -> list[str]:
        levels = [self.patterns.values[name][codes] for name, codes in block.codes.items()]
        shapes = list(product(*(columns.labels for columns in block.covariates.values())))
        return [
            ":".join([*(str(each[cell]) for each in levels), *filter(None, shape)])
            for cell in range(block.n_cells)
            for shape in shapes
        ]

    def _block(self, term: str, fixed: Sequence[str] | None) -> Block:
        """`fixed` is None for a random term."""
        names = [] if term == INTERCEPT else variables_of(term)
        curves = {name: self.patterns.curves[name] for name in sorted(names) if name in self.patterns.curves}
        categories = {name: self.patterns.codes[name] for name in names if name not in curves}
        # The first level is put last, so it is the one dropped and serves as the reference.
        rotated = [np.where(code == code.min(), code.max() + 1, code) for code in categories.values()]
        cells, members = group_ids(rotated, self.n_patterns)
        # With all its margins in the model, centring a term changes only the rounding.
        present = {frozenset(), *(frozenset(variables_of(each)) for each in fixed or [])}
        margins = {frozenset([*categories, *part]) for n in range(len(curves)) for part in combinations(curves, n)}
        is_centred = self.patterns.centres_slopes or margins <= present
        covariates = {
            name: curve.random_slope(self.patterns.column(name), self.n_rows)
            if fixed is None
            else curve.columns(self.patterns.column(name), self.n_rows, is_centred)
            for name, curve in curves.items()
        }
        return Block(term, {name: code[members] for name, code in categories.items()}, covariates, cells, len(members))

    def _rows_by_column(self, blocks: Sequence[Block]) -> Array:
        by_cell = [(np.bincount(block.cell_of_pattern, self.n_rows), block.entries.shape[1]) for block in blocks]
        return np.concatenate([np.empty(0), *(np.repeat(rows, times) for rows, times in by_cell)])

    def _check_width(self) -> None:
        plain = [block for block in self.random if ":" not in block.term]
        for blocks, limit in ((self.fixed, MAX_LEVELS), (plain, MAX_RANDOM_LEVELS)):
            for block in blocks:
                if ":" not in block.term and block.n_cells > limit:
                    raise TooWideError(f"{block.term} has {block.n_cells:,} levels and the limit is {limit:,}")
        width = sum(block.width for block in self.fixed + self.random) - max((b.width for b in plain), default=0)
        if width > MAX_COLUMNS:
            terms = " + ".join(block.term for block in self.fixed[1:] + self.random)
            raise TooWideError(f"a model of {terms} has {width:,} columns and the limit is {MAX_COLUMNS:,}")
