"""This module searches for the parameters that maximize the marginal likelihood, and gives their covariance."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from sandbar.errors import ConvergenceError
from sandbar.stats.likelihood.curvature import half_log_determinant_hessian, pairs_are_quicker
from sandbar.stats.likelihood.laplace import EXACT_MODE_TOLERANCE, LaplacePoint, Problem
from sandbar.stats.sample import Array

MAX_ITERATIONS = 200
# The search ends at this Newton decrement, which leaves each parameter within 1e-5 standard errors of the optimum.
TOLERANCE = 1e-10
# A search that can go no further is accepted up to this decrement.
STALLED_TOLERANCE = 1e-6
# The Hessian is computed afresh after this many steps, since BFGS updates drift.
STEPS_PER_HESSIAN = 12
# This is the step in a parameter of the forward differences that give the Hessian.
DIFFERENCE_STEP = 1e-6
# These floors keep the Hessian of the search invertible where the likelihood is flat.
MIN_DIAGONAL = 1e-8
MIN_EIGENVALUE = 1e-10

# One step moves a fixed effect, or any other parameter, by at most this much.
MAX_FIXED_EFFECT_STEP = 5.0
MAX_VARIANCE_PARAMETER_STEP = 1.0
MAX_BACKTRACKS = 20
BACKTRACKING_DIVISOR = 3
# A step must gain this share of what the slope promises (Armijo's condition).
SUFFICIENT_GAIN = 1e-4
# Below this decrement a gain is lost in rounding, so a step may seem to lose a little and still be taken.
NEAR_OPTIMUM_DECREMENT = 1e-4
ROUNDING_LOSS = 1e-5
# Far from the optimum, the mode of the random effects is found only to this tolerance.
LOOSEST_MODE_TOLERANCE = 1e-6

Progress = Callable[[str], None]


class Optimum:
    """This minimizes the objective within the parameters' bounds, and leaves the result in `point`.

    It uses Newton's method. With random effects a Hessian is slow to compute, so BFGS updates stand in for most of
    them (Nocedal and Wright 2006, chapter 6). Trial points may overflow, and are then rejected without a warning.
    """

    @np.errstate(all="ignore")
    def __init__(self, problem: Problem, starting_parameters: Array, starting_u: Array, progress: Progress) -> None:
        self._problem = problem
        self._progress = progress
        self.point = LaplacePoint(problem, np.clip(starting_parameters, problem.lower, problem.upper), starting_u)
        self._mode_is_exact = True
        self._search()

    @property
    def is_free(self) -> Array:
        """A parameter is free unless it is at a bound, with the gradient pressing it there."""
        return ~self._points_out_of_bounds(-self.point.gradient)

    @cached_property
    @np.errstate(all="ignore")
    def exact_point(self) -> LaplacePoint:
        """This is `point` with the mode of u found exactly, which the search does not need and the Hessian does."""
        return self._with_exact_mode()

    @cached_property
    @np.errstate(all="ignore")
    def hessian(self) -> Array:
        """This is the objective's Hessian in all the parameters."""
        self._progress("standard errors")
        problem = self._problem
        point = self.exact_point
        n_fixed = problem.n_fixed
        if not problem.has_random_effects:
            return self._hessian_by_differences(point, first_column=n_fixed)
        if not pairs_are_quicker(problem):
            return self._hessian_by_differences(point, first_column=0)
        hessian = self._hessian_by_differences(point, first_column=n_fixed)
        hessian[:n_fixed, :n_fixed] += half_log_determinant_hessian(point)
        return hessian

    @cached_property
    def covariance(self) -> Array:
        """The parameters' covariance is the inverse of the Hessian, with zeros for any that is held at a bound.

        It raises LinAlgError if the Hessian is not positive definite.
        """
        free = np.ix_(self.is_free, self.is_free)
        inverse_factor = np.linalg.inv(np.linalg.cholesky(self.hessian[free]))
        covariance = np.zeros_like(self.hessian)
        covariance[free] = inverse_factor.T @ inverse_factor
        return covariance

    @property
    def largest_scaled_gradient(self) -> float:
        """This is the largest of the parameters' gradients, each multiplied by its standard error."""
        standard_errors = np.sqrt(np.diag(self.covariance))
        return float(np.abs(standard_errors * self.exact_point.gradient).max())

    def _search(self) -> None:
        hessian = self._hessian_for_search()
        steps_since_hessian = 0
        for iteration in range(1, MAX_ITERATIONS + 1):
            step = self._newton_step(hessian)
            decrement = float(-step @ self.point.gradient)
            if decrement < TOLERANCE:
                return
            self._progress(f"step {iteration}, negative log likelihood {self.point.objective:.3f}")

            last_parameters = self.point.parameters
            last_gradient = self.point.gradient
            has_moved = self._line_search(step, decrement)
            if not has_moved and steps_since_hessian == 0:
                break  # A fresh Hessian would give the same step again.
            steps_since_hessian += 1

            s = self.point.parameters - last_parameters
            y = self.point.gradient - last_gradient
            # The update stays positive definite only if s'y > 0.
            if self._problem.has_random_effects and steps_since_hessian < STEPS_PER_HESSIAN and s @ y > 0:
                hessian += _bfgs_update(hessian, s, y)
            else:
                self.point = self._with_exact_mode()
                self._mode_is_exact = True
                hessian = self._hessian_for_search()
                steps_since_hessian = 0
        if decrement > STALLED_TOLERANCE:
            raise ConvergenceError("the likelihood was still rising when the search stopped")

    def _hessian_by_differences(self, point: LaplacePoint, first_column: int) -> Array:
        """Returns the Hessian, with its columns from `first_column` on by forward differences of the gradient.

        `first_column` is 0, or else the number of fixed effects, whose block is then the profile Hessian.
        The point's mode must be exact.
        """
        n_parameters = self._problem.n_parameters
        hessian = np.zeros((n_parameters, n_parameters))
        if first_column > 0:
            hessian[:first_column, :first_column] = point.profile_hessian()
        for column in range(first_column, n_parameters):
            parameters = point.parameters.copy()
            parameters[column] += DIFFERENCE_STEP
            # Over so small a step the mode moves in a straight line, and need not be searched for.
            mode = point.u + DIFFERENCE_STEP * point.mode_jacobian[:, column]
            moved = LaplacePoint(self._problem, parameters, mode, tolerance=None)
            hessian[:, column] = (moved.gradient - point.gradient) / DIFFERENCE_STEP
        hessian[first_column:, :first_column] = hessian[:first_column, first_column:].T
        return (hessian + hessian.T) / 2

    def _with_exact_mode(self) -> LaplacePoint:
        if self._mode_is_exact:
            return self.point
        return LaplacePoint(self._problem, self.point.parameters, self.point.u, self.point.factor)

    def _hessian_for_search(self) -> Array:
        """Returns an approximate Hessian, made positive definite by taking the absolute values of its eigenvalues."""
        hessian = self._hessian_by_differences(self.point, first_column=self._problem.n_fixed)
        if not np.isfinite(hessian).all():
            raise ConvergenceError("the likelihood has no finite curvature")
        # It is scaled to a unit diagonal first, so that the parameters' units do not matter.
        scale = np.sqrt(np.abs(np.diag(hessian)).clip(min=MIN_DIAGONAL))
        scales = np.outer(scale, scale)
        eigenvalues, eigenvectors = np.linalg.eigh(hessian / scales)
        eigenvalues = np.abs(eigenvalues).clip(min=MIN_EIGENVALUE)
        return (eigenvectors * eigenvalues) @ eigenvectors.T * scales

    def _points_out_of_bounds(self, direction: Array) -> Array:
        """Tells which parameters are at a bound that a move in this direction would cross."""
        parameters = self.point.parameters
        crosses_lower = (parameters <= self._problem.lower) & (direction < 0)
        crosses_upper = (parameters >= self._problem.upper) & (direction > 0)
        return crosses_lower | crosses_upper

    def _newton_step(self, hessian: Array) -> Array:
        """Returns Newton's step, with any parameter held still that it would carry across its bound at once."""
        is_free = self.is_free
        while True:
            step = np.zeros(self._problem.n_parameters)
            step[is_free] = -np.linalg.solve(hessian[np.ix_(is_free, is_free)], self.point.gradient[is_free])
            is_blocked = self._points_out_of_bounds(step)
            if not is_blocked.any():
                return step
            is_free = is_free & ~is_blocked

    def _line_search(self, step: Array, decrement: float) -> bool:
        """Moves `point` along the step, shortening it until the objective falls. Returns whether that happened."""
        max_steps = np.full(len(step), MAX_VARIANCE_PARAMETER_STEP)
        max_steps[: self._problem.n_fixed] = MAX_FIXED_EFFECT_STEP
        length = 1 / max(1, np.abs(step / max_steps).max())
        mode_tolerance = max(EXACT_MODE_TOLERANCE, min(decrement, 1) ** 2 * LOOSEST_MODE_TOLERANCE)
        for _ in range(MAX_BACKTRACKS):
            trial = self._trial_point(length * step, mode_tolerance)
            if trial is not None and self._is_improvement(trial, length, decrement):
                self.point = trial
                self._mode_is_exact = mode_tolerance <= EXACT_MODE_TOLERANCE
                return True
            length /= BACKTRACKING_DIVISOR
        return False

    def _trial_point(self, step: Array, mode_tolerance: float) -> LaplacePoint | None:
        """Returns the point one step away, or None if the objective cannot be evaluated there."""
        current = self.point
        parameters = np.clip(current.parameters + step, self._problem.lower, self._problem.upper)
        starting_u = current.u + current.change_in_mode(parameters - current.parameters)
        try:
            return LaplacePoint(self._problem, parameters, starting_u, current.factor, mode_tolerance)
        except ConvergenceError:
            return None

    def _is_improvement(self, trial: LaplacePoint, length: float, decrement: float) -> bool:
        gain = self.point.objective - trial.objective
        gains_enough = gain > SUFFICIENT_GAIN * length * decrement
        is_within_rounding = decrement < NEAR_OPTIMUM_DECREMENT and gain > -ROUNDING_LOSS
        if not (gains_enough or is_within_rounding):
            return False
        return bool(np.isfinite(trial.gradient).all())


def _bfgs_update(hessian: Array, s: Array, y: Array) -> Array:
    """Returns what BFGS adds to a Hessian B after a step s changes the gradient by y: y y'/(s'y) - B s s'B/(s'B s)."""
    b_s = hessian @ s
    return np.outer(y, y) / (s @ y) - np.outer(b_s, b_s) / (s @ b_s)
