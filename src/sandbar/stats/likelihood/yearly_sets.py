"""A year's spatiotemporal field enters the likelihood only through its values at that year's sets.

On a fine mesh a year has fewer sets than the mesh has vertices. The covariance of those values is then a smaller
matrix than the year's block of H, and `woodbury` works with it instead. With Z the year's design and Q its precision,

    K = Z Q^-1 Z'

All the years have the same Q^-1, and Z has only three entries in a row, so K costs little.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from sandbar.stats.likelihood.random_design import RandomDesign
from sandbar.stats.likelihood.random_effects import Placement, RandomEffects
from sandbar.stats.likelihood.random_terms import MaternField
from sandbar.stats.likelihood.sets import Rows
from sandbar.stats.method import SPATIAL
from sandbar.stats.sample import Array

# A year with m sets costs as much by Woodbury's identity as a block of this many times m vertices does by Cholesky's.
BREAK_EVEN_VERTICES_PER_SET = 1.9
# A spatial field couples every block to the border, which slows Cholesky's factor much more than Woodbury's identity.
BREAK_EVEN_WITH_SPATIAL_FIELD = 1.3
# Handling a year at all costs as much as this many more sets would.
OVERHEAD_IN_SETS = 20
# Forming Q^-1, which serves all the years, costs as much as this many blocks of Cholesky's factor.
OVERHEAD_IN_BLOCKS = 0.7
# Blocks of H with fewer rows than this are so quick to factor that nothing is gained.
MIN_BLOCK_SIZE = 200


class Year(NamedTuple):
    """This is one year's part of the design."""

    sets: Array  # the numbers of its sets
    rows: Array  # their rows of Z, with all those of the first predictor first
    block_design: sparse.csr_array  # those rows in the columns of the year's own block
    border_design: sparse.csr_array  # E, which is those rows in the columns of the border


class YearlyField(NamedTuple):
    """This is the spatiotemporal field of one predictor."""

    term: MaternField
    placement: Placement


def yearly_fields(random_effects: RandomEffects) -> list[YearlyField]:
    """Returns the fields whose years are the blocks of H."""
    fields = []
    for placement in random_effects.placements:
        if isinstance(placement.term, MaternField) and placement.term.n_blocks > 1:
            fields.append(YearlyField(placement.term, placement))
    return fields


def sets_are_quicker(random_effects: RandomEffects, rows: Rows) -> bool:
    """Tells whether H is quicker to factor through each year's sets than through its vertices, by measured costs."""
    fields = yearly_fields(random_effects)
    block_size = random_effects.layout.block_size
    if not fields or block_size < MIN_BLOCK_SIZE:
        return False
    n_spatial_fields = sum(term.name == SPATIAL for term in random_effects.terms)
    break_even = BREAK_EVEN_WITH_SPATIAL_FIELD if n_spatial_fields >= len(fields) else BREAK_EVEN_VERTICES_PER_SET
    rows_by_year = random_effects.n_predictors * np.bincount(fields[0].term.blocks_of(rows))
    # Either way, a year's cost grows with the cube of the size of its matrix.
    cost_in_blocks = np.sum((break_even * (rows_by_year + OVERHEAD_IN_SETS) / block_size) ** 3) + OVERHEAD_IN_BLOCKS
    return bool(cost_in_blocks < len(rows_by_year))


class YearlySets:
    """This divides the design among the years. It does not change with the parameters."""

    def __init__(self, random_effects: RandomEffects, z: RandomDesign, rows: Rows) -> None:
        self.n_predictors = random_effects.n_predictors
        self.fields = yearly_fields(random_effects)
        self.layout = random_effects.layout
        self.block_design = z.matrix[:, : self.layout.border_start]
        self.border_design = z.matrix[:, self.layout.border_start :]

        # The predictors share their years, so the first field stands for both.
        block_of_set = self.fields[0].term.blocks_of(rows)
        first_row_of_predictor = len(rows) * np.arange(self.n_predictors)
        block_size = self.layout.block_size

        self.years = []
        for block in range(self.layout.n_blocks):
            sets = np.flatnonzero(block_of_set == block)
            rows_of_z = np.add.outer(first_row_of_predictor, sets).ravel()
            columns = slice(block * block_size, (block + 1) * block_size)
            self.years.append(
                Year(sets, rows_of_z, self.block_design[rows_of_z, columns], self.border_design[rows_of_z])
            )


class YearlyCovariance:
    """This is the covariance Q^-1 of the spatiotemporal fields, at one value of theta."""

    def __init__(self, yearly_sets: YearlySets, theta: Array) -> None:
        self.yearly_sets = yearly_sets
        self._fields = yearly_sets.fields
        self._theta = theta

    @cached_property
    def at_vertices(self) -> Array:
        """This is the Q^-1 of any one year. The predictors' fields are independent, and lie side by side in it."""
        by_field = [term.covariance(self._theta[placement.theta_indices]) for term, placement in self._fields]
        return by_field[0] if len(by_field) == 1 else linalg.block_diag(*by_field)

    @cached_property
    def at_sets(self) -> list[Array]:
        """This has each year's K, with a row and a column for each of the year's `rows`."""
        return [sandwich(year.block_design, self.at_vertices) for year in self.yearly_sets.years]

    @cached_property
    def variance_bounds(self) -> Array:
        """These are cheap upper bounds of the diagonal of K, with shape (n_predictors, n_sets).

        A set's value is a weighted mean of three vertices, so its variance is at most the same mean of theirs.
        """
        sets = self.yearly_sets
        by_field = [term.variances(self._theta[placement.theta_indices]) for term, placement in self._fields]
        at_vertices = np.tile(np.concatenate(by_field), len(sets.years))
        return (sets.block_design @ at_vertices).reshape(sets.n_predictors, -1)

    def times(self, columns: Array) -> Array:
        """Returns Q^-1 times a matrix of shape (border_start, n_columns)."""
        # Each year of each column becomes a row, so that one product serves for them all.
        by_year = columns.T.reshape(-1, len(self.at_vertices))
        return (by_year @ self.at_vertices).reshape(columns.T.shape).T

    def trace_gradient(self, matrix: Array) -> Array:
        """Returns the gradient in theta of tr(matrix Q^-1), for a symmetric matrix of the size of a block."""
        gradient = np.zeros(len(self._theta))
        for term, placement in self._fields:
            start = placement.u_indices[0]
            vertices = slice(start, start + term.block_size)
            theta = self._theta[placement.theta_indices]
            derivatives = term.covariance_derivatives(theta, self.at_vertices[vertices, vertices])
            for index, derivative in zip(placement.theta_indices, derivatives, strict=True):
                gradient[index] += np.einsum("ij,ij", matrix[vertices, vertices], derivative)
        return gradient


def sandwich(outer: sparse.sparray, symmetric: Array) -> Array:
    """Returns X Y X' for a sparse X and a symmetric Y."""
    return outer @ (outer @ symmetric).T
