"""A block-arrow matrix is symmetric, with blocks on its diagonal that meet only through a dense border.

        | A1          B1 |
    H = |     A2      B2 |
        |         A3  B3 |
        | B1' B2' B3' D  |

The Hessian of the random effects has this shape. The blocks A are the years of a spatiotemporal field, or else the
levels of the widest random term. The corner D holds all the other random effects, and B couples the two.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sandbar.stats.sample import Array


class ArrowParts(NamedTuple):
    """These are views of a stored matrix, so that writing to one changes the matrix."""

    blocks: Array  # A, of shape (n_blocks, block_size, block_size)
    coupling: Array  # B, of shape (n_blocks, block_size, border_size)
    corner: Array  # D, of shape (border_size, border_size)


@dataclass(frozen=True)
class ArrowLayout:
    """A block-arrow matrix is stored as one flat array: A, then B, then D, each row by row. B' is not stored."""

    n_blocks: int
    block_size: int
    border_size: int

    @property
    def border_start(self) -> int:
        """The border starts at this row, after those of all the blocks."""
        return self.n_blocks * self.block_size

    @property
    def n_rows(self) -> int:
        return self.border_start + self.border_size

    @property
    def n_stored(self) -> int:
        return self._corner_offset + self.border_size**2

    def storage_indices(self, rows: Array, columns: Array) -> Array:
        """Returns where entries of the matrix are in the flat array. An entry of B' is at its mirror image in B."""
        lesser = np.minimum(rows, columns)
        greater = np.maximum(rows, columns)
        is_in_block = greater < self.border_start
        is_in_corner = lesser >= self.border_start

        in_block = rows * self.block_size + columns % max(self.block_size, 1)
        # D follows B and is as wide, so together they are the border's columns, stored row by row.
        border_row = np.where(is_in_corner, rows, lesser)
        border_column = np.where(is_in_corner, columns, greater) - self.border_start
        in_border = self._coupling_offset + border_row * self.border_size + border_column
        return np.where(is_in_block, in_block, in_border)

    def is_in_coupling(self, storage_indices: Array) -> Array:
        """Tells which elements of the flat array are in B, and so stand for two entries of the matrix."""
        return (storage_indices >= self._coupling_offset) & (storage_indices < self._corner_offset)

    def parts(self, stored: Array) -> ArrowParts:
        blocks = stored[: self._coupling_offset]
        coupling = stored[self._coupling_offset : self._corner_offset]
        corner = stored[self._corner_offset :]
        return ArrowParts(
            blocks=blocks.reshape(self.n_blocks, self.block_size, self.block_size),
            coupling=coupling.reshape(self.n_blocks, self.block_size, self.border_size),
            corner=corner.reshape(self.border_size, self.border_size),
        )

    @property
    def _coupling_offset(self) -> int:
        return self.border_start * self.block_size

    @property
    def _corner_offset(self) -> int:
        return self._coupling_offset + self.border_start * self.border_size
