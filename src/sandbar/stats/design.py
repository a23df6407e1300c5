"""A design matrix is built as SAS builds it: every level gets a column, and then the dependent columns are dropped.

The matrix has a row for each pattern and a block of columns for each term. `blocks` defines both words.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np
from scipy import linalg, sparse

from sandbar.errors import TooWideError
from sandbar.stats.blocks import INTERCEPT, Block, fixed_block, random_block, variables_in
from sandbar.stats.matrices import RANK_TOLERANCE, cross_product, independent_columns, sparse_rows
from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.sample import Array, Sample, Variables, group_rows

# These limits keep a fit's dense matrices small. The first two are on a main effect, fixed and random.
MAX_LEVELS = 200
MAX_RANDOM_LEVELS = 5000
MAX_COLUMNS = 3000

# A smaller entry of the alias matrix is rounding.
ALIAS_TOLERANCE = 1e-9
# A linear combination is estimable if it is this near to the row space of X, in units of each column's size.
ESTIMABILITY_TOLERANCE = 1e-6


class Design:
    """A design holds the columns of a model's fixed terms, X, and of its random terms, Z.

    "Every fixed column" means the columns before the dependent ones are dropped. The rest are the kept columns.

    Attributes:
        patterns: The variables of each pattern.
        pattern_of_group: The pattern of each group of the sample.
        n_rows: The number of the sample's rows that have each pattern.
        fixed: The blocks of the fixed terms, with the intercept first.
        random: The blocks of the random terms.
        block_of_column: For every fixed column, the position of its block in `fixed`.
        kept: The positions of the kept columns among every fixed column.
        x: The kept columns, in the shape (patterns, rank).
        penalty: A classic fit takes b'P b / 2 from its log likelihood. This is P, which is usually all zeros.
    """

    def __init__(self, sample: Sample, fixed: Sequence[str], random: Sequence[str] = ()) -> None:
        self.sample = sample

        used_variables: set[str] = set()
        for term in (*fixed, *random):
            used_variables.update(variables_of(term))
        codes = [code for name, code in sample.variables.codes.items() if name in used_variables]
        self.pattern_of_group, first_groups = group_rows(codes, len(sample.y))
        self.patterns = sample.variables.take(first_groups)
        self.n_patterns = len(first_groups)
        self.n_rows = self.sum_by_pattern(sample.n_rows)

        # Main effects come first, so that it is an interaction that loses its dependent columns.
        ordered_terms = [INTERCEPT, *sorted(fixed, key=lambda term: len(variables_of(term)))]
        self.fixed = [fixed_block(term, fixed, self.patterns, self.n_rows) for term in ordered_terms]
        self.random = [random_block(term, self.patterns, self.n_rows) for term in random]
        self._check_width()

        widths = [block.width for block in self.fixed]
        self.block_of_column = np.repeat(np.arange(len(self.fixed)), widths)
        every_column = self.matrix(self.fixed)
        self._gram = cross_product(every_column, self.n_rows)
        self._sums_of_squares = np.maximum(np.diag(self._gram), self._unit_sums_of_squares(self.fixed))
        self.kept = independent_columns(self._gram, self._sums_of_squares)
        self.x = every_column[:, self.kept]
        self.rank = len(self.kept)
        self.penalty = np.zeros((self.rank, self.rank))

    def sum_by_pattern(self, by_group: Array) -> Array:
        """Sums a value of each group over each pattern."""
        return np.bincount(self.pattern_of_group, by_group)

    def matrix(self, blocks: Sequence[Block]) -> sparse.csr_array:
        """Returns all the columns of these blocks side by side, with a row for each pattern."""
        values = []
        columns = []
        n_columns = 0
        for block in blocks:
            entries = block.pattern_entries()
            values.append(entries.values)
            columns.append(n_columns + entries.columns)
            n_columns += block.width
        return sparse_rows(np.hstack(values), np.hstack(columns), n_columns)

    def rows_for(self, variables: Variables, blocks: Sequence[Block] | None = None) -> sparse.csr_array:
        """Returns every fixed column at other values of the variables. A cell that the sample lacks has no entry.

        If `blocks` are given, the columns of the other terms are zero.
        """
        n_rows = len(variables.codes[YEAR])
        values = [np.empty((n_rows, 0))]
        columns = [np.empty((n_rows, 0), int)]
        n_columns = 0
        for block in self.fixed:
            if blocks is None or any(block is wanted for wanted in blocks):
                entries = block.entries_at(variables, self.patterns)
                values.append(entries.values)
                columns.append(n_columns + entries.columns)
            n_columns += block.width
        return sparse_rows(np.hstack(values), np.hstack(columns), n_columns)

    def level_names(self, block: Block) -> list[str]:
        """Names each column of a block by its levels and its part of a curve, as in `north:degree 2`."""
        levels_by_category = [self.patterns.values[name][codes] for name, codes in block.codes.items()]
        labels_by_covariate = [columns.labels for columns in block.covariates.values()]
        names = []
        for cell in range(block.n_cells):
            cell_levels = [str(levels[cell]) for levels in levels_by_category]
            for labels in product(*labels_by_covariate):
                curve_labels = [label for label in labels if label]
                names.append(":".join(cell_levels + curve_labels))
        return names

    @cached_property
    def aliases(self) -> Array:
        """The alias matrix A gives every fixed column as a combination of the kept ones, X A.

        Its shape is (rank, every fixed column). A combination of coefficients is estimable if it is one of A's rows,
        or a weighted sum of them.
        """
        kept_rows = self._gram[self.kept]
        cholesky = linalg.cho_factor(kept_rows[:, self.kept])
        aliases = linalg.cho_solve(cholesky, kept_rows)
        aliases[:, self.kept] = np.eye(self.rank)
        return np.where(np.abs(aliases) < ALIAS_TOLERANCE, 0, aliases)

    @property
    def column_scales(self) -> Array:
        """The scale of every fixed column is its root mean square, against which a difference is judged."""
        return np.sqrt(self._sums_of_squares / self.sample.n)

    def is_estimable(self, rows: sparse.csr_array) -> Array:
        """Says of each row, which has every fixed column, whether the data determine its linear predictor."""
        # An estimable row is orthogonal to the null space of the design. Any other row is almost surely not
        # orthogonal to one random vector of that space, so a single product finds it.
        scales = self.column_scales
        null_vector = np.random.default_rng(0).uniform(1, 2, len(scales)) / scales
        null_vector[self.kept] -= self.aliases @ null_vector
        return np.abs(rows @ null_vector) < ESTIMABILITY_TOLERANCE

    @cached_property
    def random_widest_first(self) -> list[Block]:
        """These are the random terms, with the widest first and the others in their order.

        One term's cross-product is diagonal, so the widest is handled apart and can have thousands of levels.
        """
        widest = max(self.random, key=lambda block: block.width)
        others = [block for block in self.random if block is not widest]
        return [widest, *others]

    @cached_property
    def wide(self) -> sparse.csr_array:
        """These are the columns of the widest random term."""
        return self.matrix(self.random_widest_first[:1])

    @cached_property
    def narrow(self) -> sparse.csr_array:
        """These are the kept fixed columns, followed by those of every random term but the widest."""
        others = self.random_widest_first[1:]
        if not others:
            return self.x
        return sparse.hstack([self.x, self.matrix(others)], format="csr")

    @cached_property
    def rank_added(self) -> list[int]:
        """This is the rank that each random term adds to the fixed terms and the random ones before it."""
        if not self.random:
            return []
        widest, *others = self.random_widest_first
        narrow_gram = cross_product(self.narrow, self.n_rows)
        least_sums = np.concatenate([self._sums_of_squares[self.kept], self._unit_sums_of_squares(others)])
        sums_of_squares = np.maximum(np.diag(narrow_gram), least_sums)

        # The widest term's columns are orthogonal, so its rank is the number of them that are not zero.
        wide_diagonal = self.wide.power(2).T @ self.n_rows
        is_nonzero = wide_diagonal > RANK_TOLERANCE * self._unit_sums_of_squares([widest])
        wide_rank = is_nonzero.sum()
        # The Schur complement is the cross-product of what the widest term leaves of the narrow columns.
        wide_by_narrow = cross_product(self.narrow, self.n_rows, left=self.wide)[is_nonzero]
        schur_complement = narrow_gram - wide_by_narrow.T @ (wide_by_narrow / wide_diagonal[is_nonzero, None])

        # Entry k of these three is for the fixed terms together with the first k of the other random terms.
        n_columns = self.rank + np.cumsum([0, *(block.width for block in others)])
        rank_without_widest = np.searchsorted(independent_columns(narrow_gram, sums_of_squares), n_columns)
        rank_beyond_widest = np.searchsorted(independent_columns(schur_complement, sums_of_squares), n_columns)

        n_before_widest = next(position for position, block in enumerate(self.random) if block is widest)
        ranks_before = rank_without_widest[: n_before_widest + 1]
        ranks_after = rank_beyond_widest[n_before_widest:] + wide_rank
        return np.diff([*ranks_before, *ranks_after]).tolist()

    def denominator_df(self, term: str) -> int:
        """Returns a fixed term's degrees of freedom by the containment method of SAS's PROC MIXED.

        They are the least rank that is added by a random term with all of the term's variables. Where there is no
        such term, they are the residual degrees of freedom, n - rank [X Z].
        """
        variables = set(variables_in(term))
        containing_ranks = []
        for block, rank in zip(self.random, self.rank_added, strict=True):
            if variables <= set(variables_of(block.term)):
                containing_ranks.append(rank)
        if containing_ranks:
            return min(containing_ranks)
        return self.sample.n - self.rank - sum(self.rank_added)

    def _unit_sums_of_squares(self, blocks: Sequence[Block]) -> Array:
        """Returns the sum of squares that each column would have if it were 1 in all the rows of its cell.

        A column's size is taken to be at least this, so that one which holds only rounding errors counts as zero.
        """
        sums = [np.empty(0)]
        for block in blocks:
            rows_by_cell = np.bincount(block.cell_of_pattern, self.n_rows)
            sums.append(np.repeat(rows_by_cell, block.columns_per_cell))
        return np.concatenate(sums)

    def _check_width(self) -> None:
        """Refuses a model that has too many levels in a main effect, or too many columns in all."""
        _check_levels(self.fixed, MAX_LEVELS)
        _check_levels(self.random, MAX_RANDOM_LEVELS)
        # The widest random main effect never enters a dense matrix, so its columns are not counted.
        random_widths = [block.width for block in self.random if not block.is_interaction]
        n_columns = sum(block.width for block in self.fixed + self.random) - max(random_widths, default=0)
        if n_columns > MAX_COLUMNS:
            terms = " + ".join(block.term for block in self.fixed[1:] + self.random)
            raise TooWideError(f"a model of {terms} has {n_columns:,} columns and the limit is {MAX_COLUMNS:,}")


def _check_levels(blocks: Sequence[Block], limit: int) -> None:
    for block in blocks:
        if not block.is_interaction and block.n_cells > limit:
            raise TooWideError(f"{block.term} has {block.n_cells:,} levels and the limit is {limit:,}")
