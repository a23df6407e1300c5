"""The part of the Hessian in the fixed effects that comes from ln|H|/2, for all of them at once.

Differences need a new factor of H for each fixed effect. This needs none, but visits every pair of sets.
"""

import numpy as np

from sandbar.stats.likelihood.laplace import Point, Problem
from sandbar.stats.sample import Array

DIFFERENCE = 1e-5
PAIRS_AT_ONCE = 2_000_000


def pairs_are_quicker(problem: Problem) -> bool:
    """Than differences, by a rough count of multiplications."""
    arrow, (size, n_sets) = problem.random.arrow, problem.shift.shape
    by_pairs = (size * n_sets) ** 2 * (arrow.border + size**2 * (problem.n_fixed + 50))
    return by_pairs < problem.n_fixed * arrow.size * (arrow.block + arrow.border) ** 2


def determinant_curvature(point: Point) -> Array:
    problem, third = point.problem, point.at.third
    # How each set's predictors follow each fixed effect, with the mode moving too.
    slopes = problem.x + problem.loadings.matrix @ point.sensitivity[:, : problem.n_fixed]
    slopes = slopes.reshape(*point.eta.shape, -1)
    weights = np.einsum("abcdn,cdn->abn", _fourth_derivatives(point), point.covariances) / 2
    weights -= np.einsum("abcn,cn->abn", third, problem.loadings.times(point.pull))
    within_sets = np.tensordot(slopes, np.einsum("abn,bnk->ank", weights, slopes), ([0, 1], [0, 1]))
    return within_sets - _traces(point, np.einsum("abcn,cnk->nabk", third, slopes)) / 2


def _fourth_derivatives(point: Point) -> Array:
    family, steps = point.problem.family, DIFFERENCE * np.eye(len(point.eta))[:, :, None]
    changes = [
        family.at(point.eta + step, point.psi).third - family.at(point.eta - step, point.psi).third for step in steps
    ]
    return np.array(changes) / (2 * DIFFERENCE)


def _traces(point: Point, changes: Array) -> Array:
    """tr(H^-1 A H^-1 B) for each two changes A and B of H, which are given as changes of the sets' curvatures."""
    n_sets, size, _, n_changes = changes.shape
    # Each set's predictors side by side, so that a run of sets is a run of rows.
    design = point.problem.loadings.matrix[np.arange(size * n_sets).reshape(size, n_sets).T.ravel()]
    blocks, root = point.factor.inverse_in_parts()
    own, shared = design @ blocks, design @ root
    half, width = np.zeros((n_changes, n_changes)), max(PAIRS_AT_ONCE // (n_sets * size**4), 32)
    for start in range(0, n_sets, width):
        rows, onward = slice(size * start, size * (start + width)), slice(size * start, None)
        between = shared[rows] @ shared[onward].T + (own[rows] @ design[onward].T).toarray()
        between = between.reshape(-1, size, n_sets - start, size)
        # Pairs within the run are met in both orders, and pairs with later sets in one.
        between[:, :, :width] /= np.sqrt(2)
        for a, b in np.ndindex(size, size):
            for c, d in np.ndindex(size, size):
                products = between[:, a, :, d] * between[:, b, :, c]
                half += changes[start : start + width, a, b].T @ (products @ changes[start:, c, d])
    return half + half.T
