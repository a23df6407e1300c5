"""The direct way to factor H is to form it as a block arrow, and take Cholesky's factor of that."""

from functools import cached_property

from scipy import sparse

from sandbar.stats.likelihood.cholesky import ArrowCholesky
from sandbar.stats.likelihood.random_design import RandomDesign
from sandbar.stats.likelihood.random_effects import PrecisionMatrix
from sandbar.stats.sample import Array


class DirectFactor:
    """This factors H = Z'W Z + Q, and raises LinAlgError if it is not positive definite.

    `w` has shape (n_predictors, n_predictors, n_sets). `WoodburyFactor` gives the same results by another route.
    """

    def __init__(self, z: RandomDesign, q: PrecisionMatrix, w: Array) -> None:
        self._z = z
        self._q = q
        h = z.cross_product(w)
        q.add_to(h)
        self.cholesky = ArrowCholesky(z.layout, h)
        self.log_determinant = self.cholesky.log_determinant

    def solve(self, right_side: Array) -> Array:
        """Returns H^-1 times a vector or a matrix."""
        return self.cholesky.solve(right_side)

    def eta_covariances(self) -> Array:
        """Returns the covariances of each set's predictors, with shape (n_predictors, n_predictors, n_sets)."""
        return self._z.eta_covariances(self.selected_inverse)

    def log_determinant_gradient(self) -> Array:
        """Returns the gradient of ln|H| - ln|Q| in theta at fixed u."""
        return self._q.log_determinant_gradient(self.selected_inverse)

    @cached_property
    def selected_inverse(self) -> Array:
        """These are the entries of H^-1 that lie on the arrow, stored as H is."""
        return self.cholesky.selected_inverse()

    def z_times_inverse_of_blocks(self) -> sparse.csr_array:
        """Returns Z A^-1, where A^-1 is the inverse of the blocks, padded with zeros to the size of H."""
        return self._z.matrix @ self.cholesky.inverse_of_blocks()

    def z_times_low_rank_part(self) -> Array:
        """Returns Z U, where H^-1 = A^-1 + U U'."""
        return self._z.matrix @ self.cholesky.low_rank_part_of_inverse()
