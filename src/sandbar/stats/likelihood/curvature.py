"""This module gives the Hessian of ln|H|/2 in the fixed effects, for all of them at once.

For two fixed effects j and k, with subscripts for derivatives as u follows its mode,

    (ln|H| / 2)_jk = tr(H^-1 H_jk) / 2 - tr(H^-1 H_j H^-1 H_k) / 2

The first trace is a sum over the sets, and the second is a sum over pairs of sets. Finite differences of the gradient
give the same, but need a new factor of H for each fixed effect.

In the subscripts of `einsum`, a to d are predictors, n is the set and k is the fixed effect.
"""

from itertools import product

import numpy as np

from sandbar.stats.likelihood.laplace import LaplacePoint, Problem
from sandbar.stats.sample import Array

# This is the step in eta of the central differences that give the likelihood's fourth derivatives.
DIFFERENCE_STEP = 1e-5
# Pairs of sets are taken in batches of about this many products, which bounds the memory.
PRODUCTS_PER_BATCH = 2_000_000
MIN_SETS_PER_BATCH = 32
# Handling a pair of sets costs about as much as this many more fixed effects would.
OVERHEAD_PER_PAIR = 50


def pairs_are_quicker(problem: Problem) -> bool:
    """Tells whether the sum over pairs of sets is quicker than finite differences, by a rough count of operations."""
    layout = problem.random_effects.layout
    n_pairs = (problem.n_predictors * problem.n_sets) ** 2
    cost_of_a_pair = layout.border_size + problem.n_predictors**2 * (problem.n_fixed + OVERHEAD_PER_PAIR)
    cost_of_a_factor = layout.n_rows * (layout.block_size + layout.border_size) ** 2
    return n_pairs * cost_of_a_pair < problem.n_fixed * cost_of_a_factor


def half_log_determinant_hessian(point: LaplacePoint) -> Array:
    """Returns the Hessian of ln|H|/2 in beta, with shape (n_fixed, n_fixed)."""
    problem = point.problem
    third = point.likelihood.third

    # d eta / d beta = X + Z du/dbeta
    deta_dbeta = problem.x + problem.z.matrix @ point.mode_jacobian[:, : problem.n_fixed]
    deta_dbeta = deta_dbeta.reshape(problem.n_predictors, problem.n_sets, -1)

    # H_jk has a part from the second derivative of W in eta, and a part from that of the mode in beta.
    weights = np.einsum("abcdn,cdn->abn", _fourth_derivatives(point), point.eta_covariances) / 2
    weights -= np.einsum("abcn,cn->abn", third, problem.z.times(point.mode_minus_mean))
    weighted = np.einsum("abn,bnk->ank", weights, deta_dbeta)
    sum_over_sets = np.tensordot(deta_dbeta, weighted, axes=([0, 1], [0, 1]))

    dW_dbeta = np.einsum("abcn,cnk->nabk", third, deta_dbeta)
    return sum_over_sets - _sum_over_pairs(point, dW_dbeta) / 2


def _fourth_derivatives(point: LaplacePoint) -> Array:
    """Returns the fourth derivatives in eta of each set's negative log likelihood."""
    observation_model = point.problem.observation_model
    differences = []
    for predictor in range(point.problem.n_predictors):
        step = np.zeros((point.problem.n_predictors, 1))
        step[predictor] = DIFFERENCE_STEP
        above = observation_model.negative_log_likelihood(point.eta + step, point.psi)
        below = observation_model.negative_log_likelihood(point.eta - step, point.psi)
        differences.append(above.third - below.third)
    return np.array(differences) / (2 * DIFFERENCE_STEP)


def _sum_over_pairs(point: LaplacePoint, dW_dbeta: Array) -> Array:
    """Returns tr(H^-1 H_j H^-1 H_k) for each two fixed effects, where H_j = Z'W_j Z.

    With K = Z H^-1 Z', which is the covariance of eta between sets, that is tr(K W_j K W_k).
    `dW_dbeta` holds the W_j, with shape (n_sets, n_predictors, n_predictors, n_fixed).
    """
    n_sets, n_predictors, _, n_fixed = dW_dbeta.shape
    # Z is reordered set by set, so that a batch of sets is a slice of its rows.
    rows_by_set = np.arange(n_predictors * n_sets).reshape(n_predictors, n_sets).T
    order = rows_by_set.ravel()
    z = point.problem.z.matrix[order]
    # H^-1 = A^-1 + U U', so K = (Z A^-1) Z' + (Z U)(Z U)'.
    z_a_inverse = point.factor.z_times_inverse_of_blocks()[order]
    z_u = point.factor.z_times_low_rank_part()[order]

    batch_size = max(PRODUCTS_PER_BATCH // (n_sets * n_predictors**4), MIN_SETS_PER_BATCH)
    one_order = np.zeros((n_fixed, n_fixed))
    for start in range(0, n_sets, batch_size):
        # A batch is paired with itself and with the later sets. The transpose at the end adds the other order.
        end = start + batch_size
        batch_rows = slice(n_predictors * start, n_predictors * end)
        onward_rows = slice(n_predictors * start, None)
        k = z_u[batch_rows] @ z_u[onward_rows].T + (z_a_inverse[batch_rows] @ z[onward_rows].T).toarray()
        k = k.reshape(-1, n_predictors, n_sets - start, n_predictors)
        # Pairs within the batch are here in both orders already, so their products are halved.
        k[:, :, :batch_size] /= np.sqrt(2)
        for a, b, c, d in product(range(n_predictors), repeat=4):
            k_products = k[:, a, :, d] * k[:, b, :, c]
            one_order += dW_dbeta[start:end, a, b].T @ (k_products @ dW_dbeta[start:, c, d])
    return one_order + one_order.T
