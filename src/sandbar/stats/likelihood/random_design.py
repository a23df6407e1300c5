"""The design Z of the random effects says how each row's linear predictors depend on them."""

from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np
from scipy import sparse

from sandbar.stats.likelihood.arrow import ArrowLayout
from sandbar.stats.likelihood.random_terms import SparseRows
from sandbar.stats.sample import Array


class RandomDesign:
    """This holds Z for some rows, and forms the products with it that a fit needs.

    `matrix` has shape (n_predictors * n_rows, n_effects), with all the rows of the first predictor first.
    """

    def __init__(self, by_predictor: Sequence[SparseRows], layout: ArrowLayout) -> None:
        self.layout = layout
        self._n_predictors = len(by_predictor)
        self._n_rows = len(by_predictor[0].columns)
        self.matrix = _stack(by_predictor, layout.n_rows)

        # For each two predictors a and b and each row, this has the outer product z_a z_b', stored as an arrow.
        # With it, both Z' W Z and the rows' covariances are one sparse product.
        outer_products = [_outer_products(a, b, layout) for a, b in product(by_predictor, repeat=2)]
        self._outer_products = _stack(outer_products, layout.n_stored)

    def times(self, u: Array) -> Array:
        """Returns Z u, with shape (n_predictors, n_rows)."""
        return (self.matrix @ u).reshape(self._n_predictors, self._n_rows)

    def transposed_times(self, values: Array) -> Array:
        """Returns Z' times values of shape (n_predictors, n_rows)."""
        return self._transposed @ values.ravel()

    def cross_product(self, weights: Array) -> Array:
        """Returns Z' W Z, stored as an arrow. The weights W have shape (n_predictors, n_predictors, n_rows)."""
        return self._weights_to_arrow @ weights.ravel()

    def eta_covariances(self, u_covariance: Array) -> Array:
        """Returns the covariances of each row's predictors, given those of u stored as an arrow.

        The result has shape (n_predictors, n_predictors, n_rows).
        """
        covariances = self._outer_products @ u_covariance
        return covariances.reshape(self._n_predictors, self._n_predictors, self._n_rows)

    @cached_property
    def _transposed(self) -> sparse.csc_array:
        return self.matrix.T

    @cached_property
    def _weights_to_arrow(self) -> sparse.csc_array:
        # An entry of the coupling and its mirror image are summed into one element, so each counts for half.
        products = self._outer_products
        values = np.where(self.layout.is_in_coupling(products.indices), products.data / 2, products.data)
        return sparse.csr_array((values, products.indices, products.indptr), products.shape).T


def _outer_products(left: SparseRows, right: SparseRows, layout: ArrowLayout) -> SparseRows:
    """Returns the outer product of each row of `left` with the same row of `right`, stored as an arrow."""
    indices = layout.storage_indices(left.columns[:, :, None], right.columns[:, None, :])
    values = left.values[:, :, None] * right.values[:, None, :]
    n_rows, n_left, n_right = values.shape
    shape = (n_rows, n_left * n_right)
    return SparseRows(indices.reshape(shape), values.reshape(shape))


def _stack(parts: Sequence[SparseRows], n_columns: int) -> sparse.csr_array:
    """Returns one sparse matrix with the rows of each part in turn."""
    row_lengths = np.concatenate([np.full(len(part.columns), part.columns.shape[1]) for part in parts])
    row_starts = np.r_[0, np.cumsum(row_lengths)]
    columns = np.concatenate([part.columns.ravel() for part in parts])
    values = np.concatenate([part.values.ravel() for part in parts])
    return sparse.csr_array((values, columns, row_starts), (len(row_lengths), n_columns))
