"""Symmetric matrices shaped like an arrow: blocks on the diagonal that meet only through a dense border.

The blocks are the years of a spatiotemporal field, or the levels of the widest random term. A matrix is one flat
array: the blocks, then their rows of the border, then the border's own corner.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from sandbar.stats.sample import Array

# Smaller blocks are quicker all at once than one by one.
SMALL = 16


@dataclass(frozen=True)
class Arrow:
    n_blocks: int
    block: int
    border: int

    @property
    def n_blocked(self) -> int:
        return self.n_blocks * self.block

    @property
    def size(self) -> int:
        return self.n_blocked + self.border

    @property
    def n_stored(self) -> int:
        return self.n_blocked * (self.block + self.border) + self.border**2

    def places(self, rows: Array, columns: Array) -> Array:
        """Where entries are stored. Those between a block and the border are stored once for both triangles."""
        low, high = np.minimum(rows, columns), np.maximum(rows, columns)
        in_border = self.n_blocked * (self.block - 1)
        return np.where(
            high < self.n_blocked,
            rows * self.block + columns % max(self.block, 1),
            in_border + np.where(low < self.n_blocked, low * self.border + high, rows * self.border + columns),
        )

    def shares(self, places: Array) -> Array:
        """What part of an entry to add to its place: a half, where its mirror image is added too."""
        start = self.n_blocked * self.block
        return np.where((places >= start) & (places < start + self.n_blocked * self.border), 0.5, 1)

    def parts(self, stored: Array) -> tuple[Array, Array, Array]:
        blocks, coupling, corner = np.split(stored, self.n_blocked * np.array([self.block, self.block + self.border]))
        shape = self.n_blocks, self.block
        return (
            blocks.reshape(*shape, self.block),
            coupling.reshape(*shape, self.border),
            corner.reshape(self.border, self.border),
        )


class Factor:
    """The Cholesky factor of a positive definite arrow, kept as the inverses of its triangles.

    It takes over the array that it is given, and raises LinAlgError if that is not positive definite.
    """

    def __init__(self, arrow: Arrow, stored: Array) -> None:
        self.arrow = arrow
        self._roots, self._coupling, corner = arrow.parts(stored)
        _invert_roots(self._roots)
        self._are_all_at_once = arrow.block <= SMALL or not arrow.border
        if self._are_all_at_once:
            self._coupling[:] = self._roots @ self._coupling
            corner -= self._whitened.T @ self._whitened
        else:
            # A year's sets reach only some of the mesh, so much of its coupling is zero.
            self._reached = [np.flatnonzero(each.any(axis=0)) for each in self._coupling]
            for root, coupling, reached in zip(self._roots, self._coupling, self._reached, strict=True):
                # LAPACK sees each array transposed, so our lower triangles are its upper ones.
                whitened = blas.dtrmm(1, root.T, coupling.take(reached, axis=1).T, side=1, overwrite_b=1)
                coupling[:, reached] = whitened.T
                corner[np.ix_(reached, reached)] -= whitened @ whitened.T
        self._corner = corner[None].copy()
        _invert_roots(self._corner)
        self.log_determinant = -2 * sum(
            np.log(np.einsum("kii->ki", each)).sum() for each in (self._roots, self._corner)
        )

    def solve(self, right: Array) -> Array:
        arrow, columns = self.arrow, right.reshape(len(right), right.size // max(len(right), 1))
        blocked = self._roots @ columns[: arrow.n_blocked].reshape(arrow.n_blocks, arrow.block, columns.shape[1])
        blocked = blocked.reshape(arrow.n_blocked, columns.shape[1])
        border = self._corner[0] @ (columns[arrow.n_blocked :] - self._whitened.T @ blocked)
        return self.colour(np.vstack([blocked, border])).reshape(right.shape)

    def colour(self, white: Array) -> Array:
        """Turns columns of independent normal numbers into draws whose covariance is the matrix's inverse."""
        arrow, width = self.arrow, white.shape[1]
        border = self._corner[0].T @ white[arrow.n_blocked :]
        blocked = (white[: arrow.n_blocked] - self._whitened @ border).reshape(arrow.n_blocks, arrow.block, width)
        return np.vstack([(self._roots.transpose(0, 2, 1) @ blocked).reshape(arrow.n_blocked, width), border])

    def inverse(self) -> Array:
        """The entries of the inverse that lie on the arrow, stored alike."""
        stored = np.empty(self.arrow.n_stored)
        blocks, coupling, corner = self.arrow.parts(stored)
        root = self._corner[0]
        corner[:] = root.T @ root
        if self._are_all_at_once:
            spread = self._roots.transpose(0, 2, 1) @ (self._whitened @ root.T).reshape(coupling.shape)
            blocks[:] = self._roots.transpose(0, 2, 1) @ self._roots + spread @ spread.transpose(0, 2, 1)
            coupling[:] = -spread @ root
            return stored
        for own_root, whitened, reached, block, row in zip(
            self._roots, self._coupling, self._reached, blocks, coupling, strict=True
        ):
            solved = blas.dtrmm(-1, own_root.T, whitened.take(reached, axis=1).T, side=1, trans_a=1, overwrite_b=1)
            np.matmul(solved.T, corner[reached], out=row)
            np.matmul(row.take(reached, axis=1), solved, out=block)
            # LAPACK fills one triangle, which is added with its mirror image.
            half = lapack.dlauum(own_root.T)[0]
            np.fill_diagonal(half, half.diagonal() / 2)
            block += half
            block += half.T
        return stored

    def inverse_in_parts(self) -> tuple[sparse.csr_array, Array]:
        """The whole inverse is M + R R', where M holds the inverses of the blocks and R is as wide as the border."""
        arrow, inverses = self.arrow, self._roots.transpose(0, 2, 1) @ self._roots
        columns = np.arange(arrow.n_blocked).reshape(arrow.n_blocks, arrow.block).repeat(arrow.block, axis=0)
        starts = arrow.block * np.arange(arrow.size + 1).clip(max=arrow.n_blocked)
        blocks = sparse.csr_array((inverses.ravel(), columns.ravel(), starts), (arrow.size, arrow.size))
        return blocks, self.colour(np.eye(arrow.size, arrow.border, -arrow.n_blocked))

    @property
    def _whitened(self) -> Array:
        return self._coupling.reshape(self.arrow.n_blocked, self.arrow.border)


def _invert_roots(matrices: Array) -> None:
    """Replaces each matrix with the inverse of its lower Cholesky factor."""
    if matrices.shape[1] == 1 and (matrices > 0).all():
        matrices **= -0.5
    elif matrices.shape[1] <= SMALL:
        matrices[:] = np.linalg.inv(np.linalg.cholesky(matrices))
    for matrix in matrices if matrices.shape[1] > SMALL else []:
        if lapack.dpotrf(matrix.T, overwrite_a=1)[1]:
            raise np.linalg.LinAlgError
        matrix.T[:] = _inverted(matrix.T)


def _inverted(upper: Array) -> Array:
    """Of a triangle, which it overwrites. By halves this is twice as quick as LAPACK's own."""
    if len(upper) <= 4 * SMALL:
        return lapack.dtrtri(upper)[0]
    top, end = slice(len(upper) // 2), slice(len(upper) // 2, None)
    first, last = _inverted(upper[top, top]), _inverted(upper[end, end])
    upper[top, end] = blas.dtrmm(-1, first, blas.dtrmm(1, last, upper[top, end], side=1), overwrite_b=1)
    upper[top, top], upper[end, end] = first, last
    return upper
