"""Design matrices are built and examined with these few operations of linear algebra."""

import numpy as np
from scipy import sparse

from sandbar.stats.sample import Array

# A column is dependent if the earlier ones leave less than this share of its sum of squares. Less is rounding.
RANK_TOLERANCE = 1e-10


def row_products(left: Array, right: Array) -> Array:
    """Multiplies each column of one matrix by each column of the other, as an interaction does.

    The shapes (n, a) and (n, b) give the shape (n, a * b). This is the row-wise Kronecker product.
    """
    products = left[:, :, None] * right[:, None, :]
    return products.reshape(len(left), -1)


def cross_product(matrix: sparse.csr_array, weights: Array, left: sparse.csr_array | None = None) -> Array:
    """Returns M' W M as a dense array, where W is diag(weights). With a matrix L as `left`, it returns L' W M."""
    entries_per_row = np.diff(matrix.indptr)
    weighted_entries = matrix.data * np.repeat(weights, entries_per_row)
    weighted = sparse.csr_array((weighted_entries, matrix.indices, matrix.indptr), shape=matrix.shape)
    if left is None:
        left = matrix
    return (left.T @ weighted).toarray()


def independent_columns(gram: Array, sums_of_squares: Array) -> Array:
    """Returns the positions of the columns of X that are not combinations of the columns to their left.

    `gram` is X' W X. This is a Cholesky factorization that skips a column whose pivot is tiny beside its entry in
    `sums_of_squares`. The pivot is the column's residual sum of squares on the columns kept so far.
    """
    cholesky = np.zeros_like(gram)
    kept: list[int] = []
    for column in range(len(gram)):
        rows_so_far = cholesky[: len(kept), column:]
        residual = gram[column, column:] - rows_so_far[:, 0] @ rows_so_far
        pivot = residual[0]
        if pivot > RANK_TOLERANCE * sums_of_squares[column]:
            cholesky[len(kept), column:] = residual / np.sqrt(pivot)
            kept.append(column)
    return np.array(kept, dtype=int)


def sparse_rows(entries: Array, columns: Array, n_columns: int) -> sparse.csr_array:
    """Builds a sparse matrix whose rows all have the same number of entries.

    `entries` and `columns` have the shape (rows, entries in a row), and give each entry's value and its column.
    """
    n_rows, entries_per_row = entries.shape
    row_starts = np.arange(n_rows + 1) * entries_per_row
    return sparse.csr_array((entries.ravel(), columns.ravel(), row_starts), shape=(n_rows, n_columns))
