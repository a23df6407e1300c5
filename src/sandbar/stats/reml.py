"""Weighted REML for independent variance components, computed from cross-products alone.

statsmodels' MixedLM takes no weights, which pseudo-likelihood needs. Here the fixed effects are absorbed
first, and Newton's method then runs on the ratios of each variance to the residual variance.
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
    """Of the columns [X Z] and the response y, under weights W."""

    columns: Array
    columns_by_response: Array
    response: float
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
    roots: Array  # the square root of its term's ratio, for each column of Z
    factor: Array  # Cholesky factor of I + diag(roots) S diag(roots)
    effects: Array
    rss: float
    criterion: float


class Reml:
    """One REML problem. `solve` finds the variance ratios; the other methods read the solution."""

    def __init__(self, products: CrossProducts, rank: int, widths: Sequence[int], is_scale_fixed: bool):
        self.df = products.n - rank
        self.is_scale_fixed = is_scale_fixed
        self.membership = np.repeat(np.eye(len(widths)), widths, axis=1)
        self.x_factor = linalg.cholesky(products.columns[:rank, :rank], lower=True, check_finite=False)
        self.xz = _forward(self.x_factor, products.columns[:rank, rank:])
        self.xy = _forward(self.x_factor, products.columns_by_response[:rank])
        self.s = products.columns[rank:, rank:] - self.xz.T @ self.xz
        self.t = products.columns_by_response[rank:] - self.xz.T @ self.xy
        self.fixed_rss = products.response - self.xy @ self.xy
        self.fixed_log_determinant = 2 * np.log(np.diag(self.x_factor)).sum() - products.log_weights
        # A ratio times this is free of the units of the weights and of any covariate.
        self.information = self.membership @ np.diag(products.columns)[rank:] / np.asarray(widths)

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

    def coefficients(self) -> Array:
        """The fixed effects, then the predicted random effects."""
        rest = self.xy - self.xz @ self.point.effects
        fixed = linalg.solve_triangular(self.x_factor, rest, lower=True, trans="T", check_finite=False)
        return np.concatenate([fixed, self.point.effects])

    def unscaled_covariance(self) -> Array:
        """(X'V^-1 X)^-1 at a residual variance of 1."""
        inverse = _forward(self.x_factor, np.eye(len(self.xy)))
        spread = _forward(self.point.factor, self.point.roots[:, None] * (self.xz.T @ inverse))
        return inverse.T @ inverse + spread.T @ spread

    def _at(self, ratios: Array) -> _Point:
        roots = np.sqrt(ratios) @ self.membership
        inner = roots[:, None] * self.s * roots
        inner.flat[:: len(roots) + 1] += 1
        factor = linalg.cholesky(inner, lower=True, check_finite=False)
        effects = roots * linalg.cho_solve((factor, True), roots * self.t, check_finite=False)
        rss = self.fixed_rss - self.t @ effects
        log_determinants = self.fixed_log_determinant + 2 * np.log(np.diag(factor)).sum()
        criterion = restricted_criterion(log_determinants, rss, self.df, self.is_scale_fixed)
        if not np.isfinite(criterion):
            raise ConvergenceError("the random terms leave no residual variance")
        return _Point(ratios, roots, factor, effects, rss, criterion)

    def _newton_step(self, point: _Point) -> Array:
        half = _forward(point.factor, point.roots[:, None] * self.s)
        projection = self.s - half.T @ half
        scores = self.membership * (self.t - self.s @ point.effects)
        squares = (scores**2).sum(axis=1)
        precision = 1.0 if self.is_scale_fixed else self.df / point.rss
        gradient = self.membership @ np.diag(projection) - precision * squares
        expected = self.membership @ projection**2 @ self.membership.T
        observed = 2 * precision * scores @ projection @ scores.T - expected
        if not self.is_scale_fixed:
            observed -= precision / point.rss * np.outer(squares, squares)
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
