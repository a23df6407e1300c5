"""The restricted (REML) likelihood of a weighted linear mixed model, and its derivatives, from cross-products alone.

statsmodels' MixedLM takes no weights, which pseudo-likelihood needs. The model here is

    y = X b + Z_0 u_0 + Z_1 u_1 + ... + e,    Var(u_k) = sigma^2 gamma_k I,    Var(e) = sigma^2 W^-1,

so Var(y) = sigma^2 V, with V = W^-1 + sum gamma_k Z_k Z_k'. The unknowns are the variance ratios gamma_k.

Z_0 is the *wide* term, the one with the most levels, which may be thousands. Z_0'W Z_0 is diagonal, so that term is
absorbed first, at a cost linear in its levels. What is left is a smaller problem with V_0 = W^-1 + gamma_0 Z_0 Z_0'
in the place of W^-1. Its columns T = [X Z_1 Z_2 ...] are called *narrow*.

The derivatives are those of Harville (1977) and of Wolfinger, Tobias and Sall (1994).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from sandbar.errors import ConvergenceError
from sandbar.stats.sample import Array


def restricted_criterion(log_determinants: float, rss: float, residual_df: int, is_scale_fixed: bool) -> float:
    """Returns -2 res log L, given log_determinants = ln|V| + ln|X'V^-1 X| and rss = r'V^-1 r, where r = y - X b.

        -2 res log L = ln|V| + ln|X'V^-1 X| + r'V^-1 r / sigma^2 + (n - p) ln(2 pi sigma^2)

    sigma^2 is 1 if the scale is fixed, and otherwise its estimate, r'V^-1 r / (n - p).
    """
    if is_scale_fixed:
        return log_determinants + rss + residual_df * np.log(2 * np.pi)
    if residual_df < 1 or rss <= 0:
        return np.nan
    return log_determinants + residual_df * (1 + np.log(2 * np.pi * rss / residual_df))


@dataclass(frozen=True)
class CrossProducts:
    """All that REML needs to know of the data."""

    # [T y]'W [T y], of shape (narrow columns + 1, narrow columns + 1).
    narrow: Array
    # Z_0'W [T y], of shape (wide levels, narrow columns + 1).
    wide_by_narrow: Array
    # The diagonal of Z_0'W Z_0.
    wide_diagonal: Array
    # ln|W|
    sum_log_weights: float
    n_rows: int


@dataclass(frozen=True)
class RemlSolution:
    """The mixed model equations, solved at one value of the variance ratios."""

    # gamma, with the wide term's first.
    variance_ratios: Array
    # 1 / (1 + gamma_0 diag(Z_0'W Z_0)), for each wide level. Z_0'V_0^-1 is this times Z_0'W.
    wide_shrinkage: Array
    # [T y]'V_0^-1 [T y]
    absorbed: Array
    # The diagonal of Lambda: 1 for a column of X, and sqrt(gamma_k) for a column of Z_k.
    column_scales: Array
    # The lower Cholesky factor L of the equations.
    cholesky: Array
    # [b u_1 u_2 ...], one for each column of T.
    narrow_effects: Array
    # r'V^-1 r
    rss: float
    # sigma^2
    scale: float
    # -2 res log L
    criterion: float


class Derivatives(NamedTuple):
    """The derivatives of -2 res log L by the variance ratios."""

    gradient: Array
    expected_hessian: Array
    observed_hessian: Array


class RemlProblem:
    """One model and its data. `narrow_widths` counts the columns of Z_1, Z_2 and so on, and `rank` those of X."""

    def __init__(self, products: CrossProducts, rank: int, narrow_widths: Sequence[int], is_scale_fixed: bool) -> None:
        self.products = products
        self.rank = rank
        self.residual_df = products.n_rows - rank
        self.is_scale_fixed = is_scale_fixed
        # The place of Z_1, Z_2 and so on among the columns of [T y].
        self._random_columns = slice(rank, -1)
        # A row for each of those terms, with ones in its columns. Multiplying by it sums within terms.
        self._term_indicator = np.repeat(np.eye(len(narrow_widths)), narrow_widths, axis=1)

        # The mean diagonal of each Z_k'W Z_k. Times gamma_k, it is free of the units of weights and covariates.
        narrow_totals = self._term_indicator @ np.diag(products.narrow)[self._random_columns]
        self.weight_per_level = np.r_[products.wide_diagonal.mean(), narrow_totals / np.asarray(narrow_widths)]

    def solve_at(self, variance_ratios: Array) -> RemlSolution:
        """Solves Henderson's mixed model equations at these variance ratios.

        The random columns are scaled by sqrt(gamma_k), as in lme4 (Bates et al. 2015), so that a ratio may be zero:

            (Lambda T'V_0^-1 T Lambda + J) v = Lambda T'V_0^-1 y,    [b u] = Lambda v,

        where J is diagonal, with 0 for a fixed column and 1 for a random one.
        """
        products = self.products
        wide_ratio = variance_ratios[0]
        narrow_ratios = variance_ratios[1:]

        # By Woodbury's identity, V_0^-1 = W - W Z_0 diag(gamma_0 shrinkage) Z_0'W.
        wide_shrinkage = 1 / (1 + wide_ratio * products.wide_diagonal)
        wide_regression = wide_ratio * wide_shrinkage[:, None] * products.wide_by_narrow
        absorbed = products.narrow - products.wide_by_narrow.T @ wide_regression

        column_scales = np.r_[np.ones(self.rank), np.sqrt(narrow_ratios) @ self._term_indicator]
        is_random = np.arange(len(column_scales)) >= self.rank
        left_side = column_scales[:, None] * absorbed[:-1, :-1] * column_scales + np.diag(is_random)
        right_side = column_scales * absorbed[:-1, -1]

        cholesky = linalg.cholesky(left_side, lower=True, check_finite=False)
        half_solved = _forward_solve(cholesky, right_side)
        scaled_effects = linalg.solve_triangular(cholesky, half_solved, lower=True, trans="T", check_finite=False)
        rss = absorbed[-1, -1] - half_solved @ half_solved

        # ln|V| + ln|X'V^-1 X| = ln|L L'| + ln|V_0|, and ln|V_0| = -sum ln(shrinkage) - ln|W|.
        log_det_equations = 2 * np.log(np.diag(cholesky)).sum()
        log_determinants = log_det_equations - np.log(wide_shrinkage).sum() - products.sum_log_weights
        criterion = restricted_criterion(log_determinants, rss, self.residual_df, self.is_scale_fixed)
        if not np.isfinite(criterion):
            raise ConvergenceError("the random terms leave no residual variance")

        return RemlSolution(
            variance_ratios=variance_ratios,
            wide_shrinkage=wide_shrinkage,
            absorbed=absorbed,
            column_scales=column_scales,
            cholesky=cholesky,
            narrow_effects=column_scales * scaled_effects,
            rss=rss,
            scale=1.0 if self.is_scale_fixed else rss / self.residual_df,
            criterion=criterion,
        )

    def wide_effects(self, solution: RemlSolution) -> Array:
        """Returns the predicted effects of the wide term, u_0 = gamma_0 Z_0'P y."""
        return solution.variance_ratios[0] * self._wide_scores(solution)

    def unscaled_covariance(self, solution: RemlSolution) -> Array:
        """Returns Var(b) / sigma^2 = (X'V^-1 X)^-1, which is the fixed columns' block of (L L')^-1."""
        fixed_columns = np.eye(len(solution.column_scales))[:, : self.rank]
        half_solved = _forward_solve(solution.cholesky, fixed_columns)
        return half_solved.T @ half_solved

    def derivatives(self, solution: RemlSolution) -> Derivatives:
        """Returns the first and second derivatives of -2 res log L.

        With P = V^-1 - V^-1 X (X'V^-1 X)^-1 X'V^-1, the blocks M_jk = Z_j'P Z_k and the scores s_k = Z_k'P y,

            gradient_k  = trace(M_kk) - s_k's_k / sigma^2
            expected_jk = the sum of the squared elements of M_jk
            observed_jk = 2 s_j'M_jk s_k / sigma^2 - expected_jk

        Where sigma^2 is estimated, observed_jk also loses (s_j's_j) (s_k's_k) / (sigma^2 r'V^-1 r).
        """
        indicator = self._term_indicator
        random = self._random_columns
        column_scales = solution.column_scales[:, None]

        # M_jk = Z_j'V_0^-1 Z_k - H_j'H_k, where H_k = L^-1 Lambda T'V_0^-1 Z_k.
        wide_absorbed = solution.wide_shrinkage[:, None] * self.products.wide_by_narrow
        h_wide = _forward_solve(solution.cholesky, column_scales * wide_absorbed[:, :-1].T)
        h_narrow = _forward_solve(solution.cholesky, column_scales * solution.absorbed[:-1, random])
        m_wide_narrow = wide_absorbed[:, random] - h_wide.T @ h_narrow
        m_narrow = solution.absorbed[random, random] - h_narrow.T @ h_narrow
        # M_00 = D - H_0'H_0 is too large to form, so its sums are expanded in the diagonal D and in H_0.
        d_wide = solution.wide_shrinkage * self.products.wide_diagonal
        hh_diagonal = (h_wide**2).sum(axis=0)

        wide_scores = self._wide_scores(solution)
        # Row k holds the scores of one narrow term, and zeros in the columns of the others.
        narrow_scores = indicator * (solution.absorbed[random] @ _residual_combination(solution))

        traces = np.r_[(d_wide - hh_diagonal).sum(), indicator @ np.diag(m_narrow)]
        squared_scores = np.r_[wide_scores @ wide_scores, (narrow_scores**2).sum(axis=1)]
        expected = _symmetric_matrix(
            wide=d_wide @ (d_wide - 2 * hh_diagonal) + ((h_wide @ h_wide.T) ** 2).sum(),
            wide_by_narrow=indicator @ (m_wide_narrow**2).sum(axis=0),
            narrow=indicator @ m_narrow**2 @ indicator.T,
        )
        quadratic_forms = _symmetric_matrix(
            wide=d_wide @ wide_scores**2 - ((h_wide @ wide_scores) ** 2).sum(),
            wide_by_narrow=narrow_scores @ (wide_scores @ m_wide_narrow),
            narrow=narrow_scores @ m_narrow @ narrow_scores.T,
        )

        # The precision is 1 / sigma^2.
        precision = 1.0 if self.is_scale_fixed else self.residual_df / solution.rss
        observed = 2 * precision * quadratic_forms - expected
        if not self.is_scale_fixed:
            observed -= precision / solution.rss * np.outer(squared_scores, squared_scores)
        gradient = traces - precision * squared_scores
        return Derivatives(gradient, expected, observed)

    def _wide_scores(self, solution: RemlSolution) -> Array:
        """Returns Z_0'P y, which equals Z_0'V_0^-1 (y - T [b u])."""
        return solution.wide_shrinkage * (self.products.wide_by_narrow @ _residual_combination(solution))


def _residual_combination(solution: RemlSolution) -> Array:
    """Returns the vector that, multiplied by [T y], gives the residuals y - T [b u]."""
    return np.r_[-solution.narrow_effects, 1]


def _forward_solve(cholesky: Array, right_side: Array) -> Array:
    """Returns L^-1 times the right side."""
    return linalg.solve_triangular(cholesky, right_side, lower=True, check_finite=False)


def _symmetric_matrix(wide: float, wide_by_narrow: Array, narrow: Array) -> Array:
    """Assembles a matrix with a row and a column for each random term, the wide term first."""
    return np.block(
        [
            [np.full((1, 1), wide), wide_by_narrow[None, :]],
            [wide_by_narrow[:, None], narrow],
        ]
    )
