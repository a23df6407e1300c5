"""Symmetric matrices shaped like an arrow: blocks on the diagonal that meet only through a dense border.

The blocks are the years of a spatiotemporal field, or the levels of the widest random term. A matrix is one flat
array: the blocks, then their rows of the border, then the border's own corner.
"""

from dataclasses import dataclass

import numpy as np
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
        _multiply(self._roots, self._coupling)
        whitened = self._coupling.reshape(arrow.n_blocked, arrow.border)
        self._corner = (corner - whitened.T @ whitened)[None]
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
        if self.arrow.block <= SMALL or not self.arrow.border:
            spread = self._roots.transpose(0, 2, 1) @ (self._whitened @ root.T).reshape(coupling.shape)
            blocks[:] = self._roots.transpose(0, 2, 1) @ self._roots + spread @ spread.transpose(0, 2, 1)
            coupling[:] = -spread @ root
            return stored
        # LAPACK sees each array transposed, so our lower triangles are its upper ones.
        for own_root, whitened, block, row in zip(self._roots, self._coupling, blocks, coupling, strict=True):
            row[:] = whitened
            blas.dtrmm(1, own_root.T, row.T, side=1, trans_a=1, overwrite_b=1)
            blas.dtrmm(1, root.T, row.T, trans_a=1, overwrite_b=1)
            half = blas.dsyrk(1, row.T, 1, lapack.dlauum(own_root.T)[0], trans=1, overwrite_c=1)
            np.add(half, half.T, out=block)
            np.fill_diagonal(block, half.diagonal())
            blas.dtrmm(-1, root.T, row.T, overwrite_b=1)
        return stored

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
        if lapack.dpotrf(matrix.T, overwrite_a=1)[1] or lapack.dtrtri(matrix.T, overwrite_c=1)[1]:
            raise np.linalg.LinAlgError


def _multiply(roots: Array, right: Array) -> None:
    """Replaces each of `right` with its product by a lower triangle."""
    if roots.shape[1] <= SMALL or not right.size:
        right[:] = roots @ right
    else:
        for root, each in zip(roots, right, strict=True):
            blas.dtrmm(1, root.T, each.T, side=1, overwrite_b=1)
