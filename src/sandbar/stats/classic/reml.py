"""Weighted REML for independent variance components, computed from cross-products alone.

statsmodels' MixedLM takes no weights, which pseudo-likelihood needs. Here the widest random term is absorbed
first, at a cost linear in its levels. Newton's method runs on the ratios of each variance to the residual one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from sandbar.errors import ConvergenceError
from sandbar.stats.sample import Array

MAX_STEPS = 100


@dataclass(frozen=True)
class CrossProducts:
    """Under weights W, of the widest random term Z and of R: the fixed columns, the other random ones, then y."""

    narrow: Array  # R'WR
    crossed: Array  # Z'WR
    wide: Array  # the diagonal of Z'WZ
    log_weights: float
    n: int


def restricted_criterion(log_determinants: float, rss: float, df: int, is_scale_fixed: bool) -> float:
    """-2 res log L, given ln|V| + ln|X'V^-1 X| and r'V^-1 r at a residual variance of 1."""
    if is_scale_fixed:
        return log_determinants + rss + df * np.log(2 * np.pi)
    if df < 1 or rss <= 0:
        return np.nan
    return log_determinants + df * (1 + np.log(2 * np.pi * rss / df))


@dataclass(frozen=True)
class _Point:
    ratios: Array
    shrinkage: Array  # of each level of the widest term
    absorbed: Array  # the cross-products of R with that term absorbed
    roots: Array  # 1 for a fixed column, and the square root of its term's ratio for a random one
    factor: Array  # Cholesky factor of the mixed model equations
    solution: Array
    rss: float
    criterion: float


class Reml:
    """One REML problem. `solve` finds the variance ratios, the widest term's first; the rest read the solution."""

    def __init__(self, products: CrossProducts, rank: int, narrow_widths: Sequence[int], is_scale_fixed: bool):
        self.products, self.rank, self.df = products, rank, products.n - rank
        self.is_scale_fixed = is_scale_fixed
        self.membership = np.repeat(np.eye(len(narrow_widths)), narrow_widths, axis=1)
        # A ratio times this is free of the units of the weights and of any covariate.
        narrow_means = self.membership @ np.diag(products.narrow)[rank:-1] / np.asarray(narrow_widths)
        self.information = np.r_[products.wide.mean(), narrow_means]

    def solve(self, start: Array | None = None, tolerance: float = 1e-9) -> None:
        point = self._at(0.5 / self.information if start is None else start)
        for _ in range(MAX_STEPS):
            step = self._newton_step(point)
            size = np.max(np.abs(step) / (point.ratios + 1 / self.information))
            point = self._descend(point, step)
            # Newton's method converges quadratically, so the error left is about the step squared.
            if size**2 < tolerance:
                self.point = point
                return
        raise ConvergenceError("the variance components did not converge")

    @property
    def scale(self) -> float:
        return 1.0 if self.is_scale_fixed else self.point.rss / self.df

    def wide_effects(self) -> Array:
        return self.point.ratios[0] * self._wide_scores(self.point)

    def unscaled_covariance(self) -> Array:
        """(X'V^-1 X)^-1 at a residual variance of 1."""
        half = _forward(self.point.factor, np.eye(len(self.point.roots))[:, : self.rank])
        return half.T @ half

    def _at(self, ratios: Array) -> _Point:
        products = self.products
        shrinkage = 1 / (1 + ratios[0] * products.wide)
        absorbed = products.narrow - products.crossed.T @ (ratios[0] * shrinkage[:, None] * products.crossed)
        roots = np.r_[np.ones(self.rank), np.sqrt(ratios[1:]) @ self.membership]
        equations = roots[:, None] * absorbed[:-1, :-1] * roots + np.diag(np.arange(len(roots)) >= self.rank)
        factor = linalg.cholesky(equations, lower=True, check_finite=False)
        explained = _forward(factor, roots * absorbed[:-1, -1])
        solution = roots * linalg.solve_triangular(factor, explained, lower=True, trans="T", check_finite=False)
        rss = absorbed[-1, -1] - explained @ explained
        log_determinants = 2 * np.log(np.diag(factor)).sum() - np.log(shrinkage).sum() - products.log_weights
        criterion = restricted_criterion(log_determinants, rss, self.df, self.is_scale_fixed)
        if not np.isfinite(criterion):
            raise ConvergenceError("the random terms leave no residual variance")
        return _Point(ratios, shrinkage, absorbed, roots, factor, solution, rss, criterion)

    def _wide_scores(self, point: _Point) -> Array:
        return point.shrinkage * (self.products.crossed @ np.r_[-point.solution, 1])

    def _derivatives(self, point: _Point) -> tuple[Array, Array, Array]:
        """The gradient, and the expected and observed curvature.

        All come from Z'PZ and Z'Py, P being REML's projection. The widest term's own block of Z'PZ is a
        diagonal less wide_half' wide_half, and is never formed.
        """
        terms, random = self.membership, slice(self.rank, -1)
        shrunk, diagonal = point.shrinkage[:, None] * self.products.crossed, point.shrinkage * self.products.wide
        wide_half = _forward(point.factor, point.roots[:, None] * shrunk[:, :-1].T)
        half = _forward(point.factor, point.roots[:, None] * point.absorbed[:-1, random])
        between, within = shrunk[:, random] - wide_half.T @ half, point.absorbed[random, random] - half.T @ half
        wide_scores, scores = self._wide_scores(point), terms * (point.absorbed[random] @ np.r_[-point.solution, 1])

        lengths = (wide_half**2).sum(axis=0)
        traces = np.r_[(diagonal - lengths).sum(), terms @ np.diag(within)]
        expected = _bordered(
            diagonal @ (diagonal - 2 * lengths) + ((wide_half @ wide_half.T) ** 2).sum(),
            terms @ (between**2).sum(axis=0),
            terms @ within**2 @ terms.T,
        )
        quadratic = _bordered(
            diagonal @ wide_scores**2 - ((wide_half @ wide_scores) ** 2).sum(),
            scores @ (wide_scores @ between),
            scores @ within @ scores.T,
        )
        squares = np.r_[wide_scores @ wide_scores, (scores**2).sum(axis=1)]
        precision = 1.0 if self.is_scale_fixed else self.df / point.rss
        observed = 2 * precision * quadratic - expected
        if not self.is_scale_fixed:
            observed -= precision / point.rss * np.outer(squares, squares)
        return traces - precision * squares, expected, observed

    def _newton_step(self, point: _Point) -> Array:
        gradient, expected, observed = self._derivatives(point)
        step = np.zeros_like(gradient)
        free = (point.ratios > 0) | (gradient < 0)
        while free.any():
            units = np.outer(self.information[free], self.information[free])
            curvature = observed[np.ix_(free, free)] / units
            if np.linalg.eigvalsh(curvature)[0] <= 0:
                curvature = expected[np.ix_(free, free)] / units
            slope = gradient[free] / self.information[free]
            step[:] = 0
            step[free] = -np.linalg.lstsq(curvature, slope)[0] / self.information[free]
            blocked = (point.ratios == 0) & (step < 0)
            if not blocked.any():
                break
            free &= ~blocked
            step[:] = 0
        return step

    def _descend(self, point: _Point, step: Array) -> _Point:
        # Stop at the first variance that reaches zero, and put it exactly there.
        reach = np.divide(point.ratios, -step, out=np.full_like(step, np.inf), where=step < 0)
        length = min(1.0, reach.min())
        for _ in range(40):
            trial = self._at(np.where(reach <= length, 0, point.ratios + length * step))
            if trial.criterion <= point.criterion + 1e-11 * (1 + abs(point.criterion)):
                return trial
            length /= 2
        raise ConvergenceError("the variance components did not converge")


def _forward(factor: Array, right: Array) -> Array:
    return linalg.solve_triangular(factor, right, lower=True, check_finite=False)


def _bordered(corner: float, edge: Array, rest: Array) -> Array:
    return np.block([[np.full((1, 1), corner), edge[None, :]], [edge[:, None], rest]])
