"""Woodbury's identity factors H with matrices the size of a year's sets, however fine the mesh is.

A year's linear predictors are Z e + E v, where e is its spatiotemporal field and v holds the effects of the border.
K is the covariance of Z e, and W holds the second derivatives of the sets' negative log likelihoods. W can have
negative eigenvalues, so it is written as F J F', where J is a diagonal of signs. Then, for each year,

    N = J + F'K F
    M = F N^-1 F'                    which is (W^-1 + K)^-1 if W has an inverse
    A^-1 = Q^-1 - Q^-1 Z'M Z Q^-1    the inverse of the year's block A = Q + Z'W Z
    ln|A| = ln|Q| + ln|det N|

The Schur complement of the blocks is S = Q_v + sum(E'M E), and is the only matrix of the mesh's size to be factored.
The results use three more matrices of the size of a year's sets:

    P = E S^-1 E'                    the covariance of the border's effects at the sets
    R = I - K M                      the share of a change in E v that the year's field does not take back
    T = M - M P M                    the year's block of (W^-1 + the prior covariance of all the sets)^-1
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sandbar.stats.likelihood.cholesky import inverse_factor, triangle_cross_product
from sandbar.stats.likelihood.random_effects import PrecisionMatrix
from sandbar.stats.likelihood.yearly_sets import YearlyCovariance, sandwich
from sandbar.stats.sample import Array

# Where the sets tell far more than the prior does, A^-1 is a small difference of large numbers. Its rounding error
# grows with the square of a set's W times its K, and is about 1e-10 at this limit.
MAX_WEIGHT_TIMES_VARIANCE = 500


def woodbury_is_accurate(covariance: YearlyCovariance, w: Array) -> bool:
    """Tells whether Woodbury's identity keeps enough digits. It may not with large counts that are nearly Poisson."""
    return bool((np.abs(w) * covariance.variance_bounds).max() < MAX_WEIGHT_TIMES_VARIANCE)


class YearFactor(NamedTuple):
    """These are one year's matrices, named as in the equations above."""

    f: sparse.csr_array
    signs: Array  # the diagonal of J
    n_inverse: Array
    m: Array
    log_determinant: float  # ln|det N|


class WoodburyFactor:
    """This factors H = Z'W Z + Q, and raises LinAlgError if it is not positive definite.

    `w` has shape (n_predictors, n_predictors, n_sets). `DirectFactor` gives the same results by another route.
    """

    def __init__(self, covariance: YearlyCovariance, q: PrecisionMatrix, w: Array) -> None:
        self._covariance = covariance
        self._q = q
        self._sets = covariance.yearly_sets
        self._shape_of_w = w.shape

        eigenvalues, eigenvectors = np.linalg.eigh(w.T)
        self._factors = []
        for year, k in zip(self._sets.years, covariance.at_sets, strict=True):
            f, signs = _signed_root(eigenvalues[year.sets], eigenvectors[year.sets])
            self._factors.append(_factor_year(k, f, signs))

        border_designs = [year.border_design for year in self._sets.years]
        schur_complement = _sum_of_sandwiches(border_designs, [factor.m for factor in self._factors])
        q.add_border_to(schur_complement)
        self._s_inverse_factor = inverse_factor(schur_complement)

        log_determinant_of_s = -2 * np.log(self._s_inverse_factor.diagonal()).sum()
        log_determinant_of_n = sum(factor.log_determinant for factor in self._factors)
        self.log_determinant = q.log_determinant_of_blocks + log_determinant_of_n + log_determinant_of_s

    def solve(self, right_side: Array) -> Array:
        """Returns H^-1 times a vector or a matrix."""
        columns = right_side[:, None] if right_side.ndim == 1 else right_side
        border_start = self._sets.layout.border_start
        z = self._sets.block_design
        e = self._sets.border_design

        without_sets = self._covariance.times(columns[:border_start])
        at_sets = z @ without_sets
        border_side = columns[border_start:] - e.T @ self._m_times(at_sets)
        in_border = self._s_inverse_factor.T @ (self._s_inverse_factor @ border_side)
        in_blocks = without_sets - self._covariance.times(z.T @ self._m_times(at_sets + e @ in_border))
        return np.vstack([in_blocks, in_border]).reshape(right_side.shape)

    def eta_covariances(self) -> Array:
        """Returns the covariances of each set's predictors, with shape (n_predictors, n_predictors, n_sets).

        With the gain G = K F N^-1, for which R = I - G F', a year's covariance is R (K + P) R' + G J G'.
        This is Joseph's form from the Kalman filter. Shorter forms subtract nearly equal numbers where W is large.
        """
        n_predictors = self._sets.n_predictors
        covariances = np.empty(self._shape_of_w)
        years = zip(self._sets.years, self._factors, self._covariance.at_sets, self._border_at_sets, strict=True)
        for year, factor, k, p in years:
            gain_transposed = factor.n_inverse @ (factor.f.T @ k)
            r_transposed = np.eye(len(k)) - factor.f @ gain_transposed
            from_prior = _products_by_set((k + p) @ r_transposed, r_transposed, n_predictors)
            from_catches = _products_by_set(factor.signs[:, None] * gain_transposed, gain_transposed, n_predictors)
            covariances[:, :, year.sets] = from_prior + from_catches
        return covariances

    def log_determinant_gradient(self) -> Array:
        """Returns the gradient of ln|H| - ln|Q| in theta at fixed u. Each year adds tr(T dK) = tr(Z'T Z dQ^-1)."""
        block_designs = [year.block_design for year in self._sets.years]
        from_years = self._covariance.trace_gradient(_sum_of_sandwiches(block_designs, self._t))
        return from_years + self._q.border_log_determinant_gradient(self._s_inverse)

    @cached_property
    def selected_inverse(self) -> Array:
        """These are the entries of H^-1 that lie on the arrow, stored as H is.

        With C = Z Q^-1, a year's block is Q^-1 - C'T C and its coupling is -C'M E S^-1. The corner is S^-1.
        """
        layout = self._sets.layout
        stored = np.empty(layout.n_stored)
        inverse = layout.parts(stored)
        inverse.corner[:] = self._s_inverse
        for block, (year, factor, t) in enumerate(zip(self._sets.years, self._factors, self._t, strict=True)):
            c = year.block_design @ self._covariance.at_vertices
            np.subtract(self._covariance.at_vertices, c.T @ (t @ c), out=inverse.blocks[block])
            np.matmul(c.T, -factor.m @ (year.border_design @ self._s_inverse), out=inverse.coupling[block])
        return stored

    def z_times_inverse_of_blocks(self) -> sparse.csr_array:
        """Returns Z A^-1, padded with zeros to the width of H. A year's part is R Z Q^-1."""
        layout = self._sets.layout
        n_rows = self._sets.block_design.shape[0]
        values = np.empty((n_rows, layout.block_size))
        columns = np.empty((n_rows, layout.block_size), np.int32)
        for block, (year, r) in enumerate(zip(self._sets.years, self._r, strict=True)):
            values[year.rows] = r @ (year.block_design @ self._covariance.at_vertices)
            columns[year.rows] = block * layout.block_size + np.arange(layout.block_size)
        row_starts = layout.block_size * np.arange(n_rows + 1)
        return sparse.csr_array((values.ravel(), columns.ravel(), row_starts), (n_rows, layout.n_rows))

    def z_times_low_rank_part(self) -> Array:
        """Returns Z U, where H^-1 = A^-1 + U U'. With S = L L', a year's part is R E L'^-1."""
        z_u = self._sets.border_design @ self._s_inverse_factor.T
        for year, r in zip(self._sets.years, self._r, strict=True):
            z_u[year.rows] = r @ z_u[year.rows]
        return z_u

    @cached_property
    def _r(self) -> list[Array]:
        """This has each year's R = I - K M."""
        years = zip(self._covariance.at_sets, self._factors, strict=True)
        return [np.eye(len(k)) - k @ factor.m for k, factor in years]

    @cached_property
    def _t(self) -> list[Array]:
        """This has each year's T = M - M P M."""
        years = zip(self._factors, self._border_at_sets, strict=True)
        return [factor.m - factor.m @ p @ factor.m for factor, p in years]

    @cached_property
    def _s_inverse(self) -> Array:
        return triangle_cross_product(self._s_inverse_factor)

    @cached_property
    def _border_at_sets(self) -> list[Array]:
        """This has each year's P = E S^-1 E'."""
        return [sandwich(year.border_design, self._s_inverse) for year in self._sets.years]

    def _m_times(self, columns: Array) -> Array:
        """Multiplies each year's rows of a matrix by that year's M."""
        product = np.empty_like(columns)
        for year, factor in zip(self._sets.years, self._factors, strict=True):
            product[year.rows] = factor.m @ columns[year.rows]
        return product


def _signed_root(eigenvalues: Array, eigenvectors: Array) -> tuple[sparse.csr_array, Array]:
    """Returns F and the diagonal of J, with its positive signs first, from the eigensystem of each set's W.

    An eigenvalue of zero needs no column. A set with no catch has one in a delta model.
    """
    n_sets, n_predictors = eigenvalues.shape
    sets, numbers = np.hstack([np.nonzero(eigenvalues > 0), np.nonzero(eigenvalues < 0)])
    kept = eigenvalues[sets, numbers]
    values = eigenvectors[sets, :, numbers] * np.sqrt(np.abs(kept))[:, None]  # (n_kept, n_predictors)
    rows = sets[:, None] + n_sets * np.arange(n_predictors)
    column_starts = n_predictors * np.arange(len(kept) + 1)
    f_transposed = sparse.csr_array((values.ravel(), rows.ravel(), column_starts), (len(kept), n_predictors * n_sets))
    return f_transposed.T.tocsr(), np.sign(kept)


def _factor_year(k: Array, f: sparse.csr_array, signs: Array) -> YearFactor:
    """Inverts N = L J L', where L is lower triangular. Such an L exists just if the year's A is positive definite."""
    n = sandwich(f.T, k)
    n[np.diag_indices_from(n)] += signs
    positive = slice(None, np.count_nonzero(signs > 0))
    negative = slice(positive.stop, None)

    l_inverse = np.zeros_like(n)
    l_inverse[positive, positive] = inverse_factor(n[positive, positive])
    n_inverse = triangle_cross_product(l_inverse)
    if (signs < 0).any():
        l_below = n[negative, positive] @ l_inverse[positive, positive].T
        l_inverse[negative, negative] = inverse_factor(l_below @ l_below.T - n[negative, negative])
        l_inverse[negative, positive] = -l_inverse[negative, negative] @ l_below @ l_inverse[positive, positive]
        n_inverse -= l_inverse[negative].T @ l_inverse[negative]
    log_determinant = -2 * np.log(l_inverse.diagonal()).sum()
    return YearFactor(f, signs, n_inverse, sandwich(f, n_inverse), log_determinant)


def _sum_of_sandwiches(designs: list[sparse.csr_array], matrices: list[Array]) -> Array:
    """Returns the sum over the years of X'Y X, for each year's sparse X and symmetric Y."""
    stacked = sparse.vstack(designs, format="csr")
    y_x = np.empty(stacked.shape)
    start = 0
    for x, y in zip(designs, matrices, strict=True):
        y_x[start : start + len(y)] = y @ x
        start += len(y)
    return stacked.T @ y_x


def _products_by_set(left: Array, right: Array, n_predictors: int) -> Array:
    """Returns the entries of left' right whose row and column belong to the same set, shaped as W is."""
    shape = (len(left), n_predictors, left.shape[1] // n_predictors)
    return np.einsum("kan,kbn->abn", left.reshape(shape), right.reshape(shape))
