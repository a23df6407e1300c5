"""Newton's method for the variance ratios that minimize -2 res log L. A ratio may be zero, but not negative."""

import numpy as np

from sandbar.errors import ConvergenceError
from sandbar.stats.classic.reml import Derivatives, RemlProblem, RemlSolution
from sandbar.stats.sample import Array

MAX_ITERATIONS = 100
MAX_STEP_HALVINGS = 40
# With no better start, each term's variance is taken as this share of the sampling variance of one level's mean.
STARTING_VARIANCE_SHARE = 0.5
# A relative rise in the criterion that is smaller than this is rounding error, and does not reject a step.
CRITERION_ROUNDING = 1e-11


def estimate_variance_ratios(problem: RemlProblem, start_ratios: Array | None, tolerance: float) -> RemlSolution:
    """Returns the solution at the REML estimates. `tolerance` is the relative error allowed in the ratios."""
    if start_ratios is None:
        start_ratios = STARTING_VARIANCE_SHARE / problem.weight_per_level
    solution = problem.solve_at(start_ratios)
    for _ in range(MAX_ITERATIONS):
        step = _bounded_newton_step(problem, solution)
        relative_step = np.max(np.abs(step) / (solution.variance_ratios + 1 / problem.weight_per_level))
        solution = _line_search(problem, solution, step)
        # Newton's method converges quadratically, so the error that is left is about the step squared.
        if relative_step**2 < tolerance:
            return solution
    raise ConvergenceError("the variance components did not converge")


def _bounded_newton_step(problem: RemlProblem, solution: RemlSolution) -> Array:
    """Returns Newton's step, holding still any ratio that is at zero and would go below it (an active set method)."""
    derivatives = problem.derivatives(solution)
    ratios = solution.variance_ratios
    is_free = (ratios > 0) | (derivatives.gradient < 0)
    while is_free.any():
        step = np.zeros_like(derivatives.gradient)
        step[is_free] = _newton_step(derivatives, is_free, problem.weight_per_level[is_free])
        would_go_negative = (ratios == 0) & (step < 0)
        if not would_go_negative.any():
            return step
        is_free &= ~would_go_negative
    return np.zeros_like(derivatives.gradient)


def _newton_step(derivatives: Derivatives, is_free: Array, weight_per_level: Array) -> Array:
    """Returns -H^-1 g for the free ratios. It is solved for ratio times weight, so that units do not matter."""
    free_block = np.ix_(is_free, is_free)
    hessian_units = np.outer(weight_per_level, weight_per_level)
    hessian = derivatives.observed_hessian[free_block] / hessian_units
    least_eigenvalue = np.linalg.eigvalsh(hessian)[0]
    if least_eigenvalue <= 0:
        # Newton's step might then lead uphill. Fisher scoring, which uses the expected Hessian, cannot.
        hessian = derivatives.expected_hessian[free_block] / hessian_units
    gradient = derivatives.gradient[is_free] / weight_per_level
    unitless_step, *_ = np.linalg.lstsq(hessian, gradient)
    return -unitless_step / weight_per_level


def _line_search(problem: RemlProblem, solution: RemlSolution, step: Array) -> RemlSolution:
    """Takes the step, halving it until the criterion does not rise.

    The step ends where the first ratio reaches zero, and that ratio is put exactly at zero.
    """
    ratios = solution.variance_ratios
    length_to_zero = np.divide(ratios, -step, out=np.full_like(step, np.inf), where=step < 0)
    step_length = min(1.0, length_to_zero.min())
    highest_accepted = solution.criterion + CRITERION_ROUNDING * (1 + abs(solution.criterion))
    for _ in range(MAX_STEP_HALVINGS):
        trial_ratios = np.where(length_to_zero <= step_length, 0, ratios + step_length * step)
        trial = problem.solve_at(trial_ratios)
        if trial.criterion <= highest_accepted:
            return trial
        step_length /= 2
    raise ConvergenceError("the variance components did not converge")
