"""The search for the parameters, and the curvature where it ends."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from sandbar.errors import ConvergenceError
from sandbar.stats.likelihood.curvature import determinant_curvature, pairs_are_quicker
from sandbar.stats.likelihood.laplace import TIGHT, Point, Problem
from sandbar.stats.sample import Array

MAX_ITERATIONS = 200
# Newton's decrement at the end, which leaves each parameter within 1e-5 standard errors of the optimum.
TOLERANCE = 1e-10
MAX_STEP, MAX_FIXED_STEP = 1.0, 5.0
DIFFERENCE = 1e-6
REFRESH_EVERY = 12

Progress = Callable[[str], None]


class Optimum:
    """Newton's method or, with random effects, BFGS from a Newton start; within the parameters' bounds."""

    @np.errstate(all="ignore")
    def __init__(self, problem: Problem, values: Array, effects: Array, progress: Progress) -> None:
        self.problem, self._progress = problem, progress
        self._is_loose = False  # whether the point's mode is less than exact
        self.point = Point(problem, np.clip(values, problem.lower, problem.upper), effects)
        curvature, age = self._rough_hessian(), 0
        for iteration in range(1, MAX_ITERATIONS + 1):
            step = self._step(curvature)
            decrement = float(-step @ self.point.gradient)
            if decrement < TOLERANCE:
                return
            progress(f"step {iteration}, negative log likelihood {self.point.objective:.3f}")
            before = self.point.values, self.point.gradient
            has_moved, age = self._advance(step, decrement), age + 1
            if not has_moved and age == 1:
                break
            moved, change = self.point.values - before[0], self.point.gradient - before[1]
            if problem.random.effects and age < REFRESH_EVERY and moved @ change > 0:
                along = curvature @ moved
                curvature += np.outer(change, change) / (moved @ change) - np.outer(along, along) / (moved @ along)
            else:
                curvature, age = self._rough_hessian(), 0
        if decrement > 1e-6:
            raise ConvergenceError("the likelihood was still rising when the search stopped")

    @property
    def is_free(self) -> Array:
        """Whether each parameter is not held at a bound."""
        values, gradient = self.point.values, self.point.gradient
        return ~(((values <= self.problem.lower) & (gradient > 0)) | ((values >= self.problem.upper) & (gradient < 0)))

    @cached_property
    @np.errstate(all="ignore")
    def hessian(self) -> Array:
        self._progress("standard errors")
        problem, fixed = self.problem, slice(self.problem.n_fixed)
        if not pairs_are_quicker(problem):
            return self._with_differences(0 if problem.random.effects else problem.n_fixed)
        hessian = self._with_differences(problem.n_fixed)
        hessian[fixed, fixed] += determinant_curvature(self.point)
        return hessian

    @cached_property
    def covariance(self) -> Array:
        """Zero for a parameter at a bound. Raises LinAlgError if the optimum is not a peak."""
        free, covariance = np.ix_(self.is_free, self.is_free), np.zeros_like(self.hessian)
        root = np.linalg.inv(np.linalg.cholesky(self.hessian[free]))
        covariance[free] = root.T @ root
        return covariance

    @property
    def largest_gradient(self) -> float:
        """Of any parameter, times its standard error."""
        return float(np.abs(np.sqrt(np.diag(self.covariance)) * self.point.gradient).max())

    def _with_differences(self, first: int) -> Array:
        """The Hessian, with its columns from `first` on by differences. The mode follows so small a step in a line."""
        problem, size = self.problem, len(self.point.values)
        point = self.point = (
            Point(problem, self.point.values, self.point.effects, self.point.factor) if self._is_loose else self.point
        )
        self._is_loose, hessian = False, np.zeros((size, size))
        if first:
            hessian[:first, :first] = point.fixed_curvature()
        for column in range(first, size):
            values = point.values + DIFFERENCE * (np.arange(size) == column)
            moved = Point(problem, values, point.effects + DIFFERENCE * point.sensitivity[:, column], tolerance=None)
            hessian[:, column] = (moved.gradient - point.gradient) / DIFFERENCE
        hessian[first:, :first] = hessian[:first, first:].T
        return (hessian + hessian.T) / 2

    def _rough_hessian(self) -> Array:
        """Positive definite, wherever the search stands."""
        hessian = self._with_differences(self.problem.n_fixed)
        if not np.isfinite(hessian).all():
            raise ConvergenceError("the likelihood has no finite curvature")
        scale = np.sqrt(np.abs(np.diag(hessian)).clip(min=1e-8))
        sizes, vectors = np.linalg.eigh(hessian / np.outer(scale, scale))
        return (vectors * np.abs(sizes).clip(min=1e-10)) @ vectors.T * np.outer(scale, scale)

    def _step(self, curvature: Array) -> Array:
        values, is_free = self.point.values, self.is_free
        while True:
            step = np.zeros(len(values))
            step[is_free] = -np.linalg.solve(curvature[np.ix_(is_free, is_free)], self.point.gradient[is_free])
            is_blocked = ((values <= self.problem.lower) & (step < 0)) | ((values >= self.problem.upper) & (step > 0))
            if not is_blocked.any():
                return step
            is_free = is_free & ~is_blocked

    def _advance(self, step: Array, decrement: float) -> bool:
        problem, start = self.problem, self.point
        limits = np.where(np.arange(len(step)) < problem.n_fixed, MAX_FIXED_STEP, MAX_STEP)
        length = 1 / max(1, np.abs(step / limits).max())
        # Far from the optimum, the mode need not be exact.
        tolerance = max(TIGHT, min(decrement, 1) ** 2 * 1e-6)
        for _ in range(20):
            values = np.clip(start.values + length * step, problem.lower, problem.upper)
            try:
                effects = start.effects + start.drift(values - start.values)
                point = Point(problem, values, effects, start.factor, tolerance)
                gain = start.objective - point.objective
                # Near the optimum the gain is lost in rounding, and only the gradient can tell.
                is_better = gain > 1e-4 * length * decrement or (decrement < 1e-4 and gain > -1e-5)
                if is_better and np.isfinite(point.gradient).all():
                    self.point, self._is_loose = point, tolerance > TIGHT
                    return True
            except ConvergenceError:
                pass
            length /= 3
        return False
