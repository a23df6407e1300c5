"""The Cholesky factor of a block-arrow matrix needs one small factor for each block, and one for the border.

    H = | A   B | = R R',    R = | L   0 |
        | B'  D |                | W'  M |

Here L L' = A block by block, W = L^-1 B, and M M' = D - W'W, which is the Schur complement of A.

BLAS and LAPACK read arrays by columns, so they are handed transposes, and our lower triangles are their upper ones.
`dtrmm(alpha, T, X)` is alpha T X for a triangular T, and with `side=1` it is alpha X T.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from sandbar.stats.likelihood.arrow import ArrowLayout, ArrowParts
from sandbar.stats.sample import Array

# Blocks up to this size are quicker in one call to numpy than one by one.
MAX_BATCHED_SIZE = 16
# A larger triangle is inverted by halves, which is twice as quick as LAPACK's own routine.
MAX_DIRECT_INVERSE_SIZE = 64


class ArrowCholesky:
    """This factors a block-arrow matrix H, and keeps L^-1, W and M^-1.

    It overwrites the array that it is given, and raises LinAlgError if H is not positive definite.
    """

    def __init__(self, layout: ArrowLayout, stored: Array) -> None:
        self._layout = layout
        self._is_batched = layout.block_size <= MAX_BATCHED_SIZE or layout.border_size == 0
        blocks, coupling, corner = layout.parts(stored)

        _replace_with_inverse_factors(blocks)
        self._l_inverse = blocks

        # These are two views of the same numbers, which are those of B until the next step makes them W.
        self._w_by_block = coupling
        self._w = coupling.reshape(layout.border_start, layout.border_size)
        if self._is_batched:
            self._w_by_block[:] = self._l_inverse @ coupling
            corner -= self._w.T @ self._w
        else:
            # A year's sets reach only some of the mesh, so many columns of its B are zero and can be skipped.
            self._nonzero_columns = [np.flatnonzero(b.any(axis=0)) for b in coupling]
            self._eliminate_block_by_block(corner)

        schur_complement = corner[None].copy()
        _replace_with_inverse_factors(schur_complement)
        self._m_inverse = schur_complement[0]

        self.log_determinant = -2 * (_sum_of_log_diagonals(blocks) + _sum_of_log_diagonals(schur_complement))

    def solve(self, right_side: Array) -> Array:
        """Returns H^-1 times a vector or a matrix."""
        columns = right_side[:, None] if right_side.ndim == 1 else right_side
        return self.back_substitute(self._forward_substitute(columns)).reshape(right_side.shape)

    def back_substitute(self, columns: Array) -> Array:
        """Returns R'^-1 times a matrix. This turns standard normal columns into draws with covariance H^-1."""
        border_start = self._layout.border_start
        in_border = self._m_inverse.T @ columns[border_start:]
        in_blocks = self._blockwise_product(self._l_inverse.mT, columns[:border_start] - self._w @ in_border)
        return np.vstack([in_blocks, in_border])

    def selected_inverse(self) -> Array:
        """Returns the entries of H^-1 that lie on the arrow, stored as H is.

        With S = M M' and V = A^-1 B, the corner is S^-1, the coupling is -V S^-1 and the blocks are A^-1 + V S^-1 V'.
        """
        stored = np.empty(self._layout.n_stored)
        inverse = self._layout.parts(stored)
        inverse.corner[:] = self._m_inverse.T @ self._m_inverse
        if self._is_batched:
            self._fill_inverse_in_one_batch(inverse)
        else:
            self._fill_inverse_block_by_block(inverse)
        return stored

    def inverse_of_blocks(self) -> sparse.csr_array:
        """Returns A^-1, padded with zeros to the size of H."""
        layout = self._layout
        inverses = self._l_inverse.mT @ self._l_inverse
        columns_of_block = np.arange(layout.border_start).reshape(layout.n_blocks, layout.block_size)
        columns_of_row = columns_of_block.repeat(layout.block_size, axis=0)
        row_starts = layout.block_size * np.arange(layout.n_rows + 1).clip(max=layout.border_start)
        return sparse.csr_array((inverses.ravel(), columns_of_row.ravel(), row_starts), (layout.n_rows, layout.n_rows))

    def low_rank_part_of_inverse(self) -> Array:
        """Returns the U, of shape (n_rows, border_size), for which the whole of H^-1 is `inverse_of_blocks` + U U'."""
        layout = self._layout
        border_of_identity = np.eye(layout.n_rows, layout.border_size, k=-layout.border_start)
        return self.back_substitute(border_of_identity)

    def _forward_substitute(self, columns: Array) -> Array:
        """Returns R^-1 times a matrix."""
        border_start = self._layout.border_start
        in_blocks = self._blockwise_product(self._l_inverse, columns[:border_start])
        in_border = self._m_inverse @ (columns[border_start:] - self._w.T @ in_blocks)
        return np.vstack([in_blocks, in_border])

    def _blockwise_product(self, blocks: Array, columns: Array) -> Array:
        """Returns the block-diagonal matrix of `blocks` times a matrix of shape (border_start, n_columns)."""
        by_block = columns.reshape(self._layout.n_blocks, self._layout.block_size, columns.shape[1])
        return (blocks @ by_block).reshape(columns.shape)

    def _eliminate_block_by_block(self, corner: Array) -> None:
        """Replaces B with W = L^-1 B, and subtracts W'W from the corner."""
        for block, nonzero in enumerate(self._nonzero_columns):
            b = self._w_by_block[block].take(nonzero, axis=1)
            w_transposed = blas.dtrmm(1, self._l_inverse[block].T, b.T, side=1, overwrite_b=1)
            self._w_by_block[block][:, nonzero] = w_transposed.T
            corner[np.ix_(nonzero, nonzero)] -= w_transposed @ w_transposed.T

    def _fill_inverse_in_one_batch(self, inverse: ArrowParts) -> None:
        # U = V M'^-1, so that V S^-1 V' = U U'.
        u = self._l_inverse.mT @ (self._w @ self._m_inverse.T).reshape(inverse.coupling.shape)
        inverse.blocks[:] = self._l_inverse.mT @ self._l_inverse + u @ u.mT
        inverse.coupling[:] = -u @ self._m_inverse

    def _fill_inverse_block_by_block(self, inverse: ArrowParts) -> None:
        for block, nonzero in enumerate(self._nonzero_columns):
            l_inverse = self._l_inverse[block]
            w = self._w_by_block[block].take(nonzero, axis=1)
            coupling = inverse.coupling[block]
            diagonal_block = inverse.blocks[block]

            minus_v_transposed = blas.dtrmm(-1, l_inverse.T, w.T, side=1, trans_a=1, overwrite_b=1)
            np.matmul(minus_v_transposed.T, inverse.corner[nonzero], out=coupling)
            np.matmul(coupling.take(nonzero, axis=1), minus_v_transposed, out=diagonal_block)

            # LAPACK gives one triangle of A^-1. It is added with its mirror image, so its diagonal is halved first.
            triangle, _ = lapack.dlauum(l_inverse.T)
            np.fill_diagonal(triangle, triangle.diagonal() / 2)
            diagonal_block += triangle
            diagonal_block += triangle.T


def inverse_factor(matrix: Array) -> Array:
    """Returns the inverse of a matrix's lower Cholesky factor, or raises LinAlgError if it has none."""
    matrices = matrix[None].copy()
    _replace_with_inverse_factors(matrices)
    return matrices[0]


def triangle_cross_product(lower: Array) -> Array:
    """Returns L'L for a lower triangular L, in half the time of a plain product."""
    # LAPACK refuses an empty matrix.
    if len(lower) == 0:
        return lower.copy()
    triangle, _ = lapack.dlauum(lower.T)
    product = triangle + triangle.T
    np.fill_diagonal(product, triangle.diagonal())
    return product


def _sum_of_log_diagonals(matrices: Array) -> float:
    return np.log(matrices.diagonal(axis1=1, axis2=2)).sum()


def _replace_with_inverse_factors(matrices: Array) -> None:
    """Replaces each matrix in an array of shape (n, size, size) with the inverse of its lower Cholesky factor."""
    size = matrices.shape[1]
    if size == 1 and (matrices > 0).all():
        matrices **= -0.5
    elif size <= MAX_BATCHED_SIZE:
        matrices[:] = np.linalg.inv(np.linalg.cholesky(matrices))
    else:
        for matrix in matrices:
            _, error_code = lapack.dpotrf(matrix.T, overwrite_a=1)
            if error_code != 0:
                raise np.linalg.LinAlgError
            matrix.T[:] = _invert_upper_triangle(matrix.T)


def _invert_upper_triangle(triangle: Array) -> Array:
    """Returns the inverse of an upper triangular matrix, which it may overwrite.

    By halves, the inverse of [[P, Q], [0, S]] is [[P^-1, -P^-1 Q S^-1], [0, S^-1]].
    """
    if len(triangle) <= MAX_DIRECT_INVERSE_SIZE:
        inverse, _ = lapack.dtrtri(triangle)
        return inverse
    middle = len(triangle) // 2
    p_inverse = _invert_upper_triangle(triangle[:middle, :middle])
    s_inverse = _invert_upper_triangle(triangle[middle:, middle:])
    q_s_inverse = blas.dtrmm(1, s_inverse, triangle[:middle, middle:], side=1)
    triangle[:middle, middle:] = blas.dtrmm(-1, p_inverse, q_s_inverse, overwrite_b=1)
    triangle[:middle, :middle] = p_inverse
    triangle[middle:, middle:] = s_inverse
    return triangle
