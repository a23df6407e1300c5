"""Logistic regression with fixed terms only, fitted by statsmodels' GLM to one row for each pattern.

The notation is McCullagh and Nelder's (1989): y is the share of a row's n sets that have a catch, eta = X b is the
linear predictor, and mu = 1 / (1 + exp(-eta)) is the probability of a catch. IRLS is iteratively reweighted least
squares. P is the design's penalty, which is zero unless a curve needs one (see `penalty.py`).
"""

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, special
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM

from sandbar.errors import ConvergenceError
from sandbar.stats.classic.fixed import from_statsmodels
from sandbar.stats.classic.model_fit import ModelFit
from sandbar.stats.design import Design, cross_product
from sandbar.stats.sample import Array, Sample

MAX_NEWTON_ITERATIONS = 25
MAX_DAMPED_ITERATIONS = 100
MAX_STEP_HALVINGS = 40
# Damped steps only find a start for Newton's method, so they stop once no logit moves by this much.
DAMPED_TOLERANCE = 1e-3
# The binomial variance mu (1 - mu) is a divisor, so it is kept above zero.
MIN_BINOMIAL_VARIANCE = 1e-150
# Below this mean binomial variance, the sets that bear on a coefficient are all predicted exactly.
MIN_INFORMATION = 1e-9


class WorkingData(NamedTuple):
    """The weighted linear regression that approximates a logistic one near some eta. Each array is by group."""

    # z = eta + (y - mu) / (mu (1 - mu))
    response: Array
    # w = n mu (1 - mu), for one row of the group
    weights: Array


def fit_logistic(design: Design, is_scale_fixed: bool, start_eta: Array | None) -> ModelFit:
    """Fits a binomial model by maximum likelihood. `start_eta` is the linear predictor of a similar model, if any."""
    sample = design.sample
    if start_eta is None:
        start_eta = empirical_logits(sample)
    result = _fit_by_newton(design, _irls_step(design, start_eta))
    if result is None:
        result = _fit_by_newton(design, _damped_start(design))
    if result is None:
        raise ConvergenceError("the logistic regression did not converge")

    eta = (design.x @ result.params)[design.pattern_of_group]
    working = working_data(sample, eta)
    # sum w (z - eta)^2 = sum n (y - mu)^2 / (mu (1 - mu))
    pearson_chi_square = float((working.weights * sample.n_rows) @ (working.response - eta) ** 2)
    sum_log_weights = float(sample.n_rows @ np.log(working.weights))
    return from_statsmodels(design, result, eta, pearson_chi_square, sum_log_weights, is_scale_fixed)


def empirical_logits(sample: Sample) -> Array:
    """Returns the usual starting value of each group, logit((n y + 0.5) / (n + 1)), which is always finite."""
    return special.logit((sample.y * sample.trials + 0.5) / (sample.trials + 1))


def working_data(sample: Sample, eta: Array) -> WorkingData:
    """Linearizes a logistic model about the linear predictor eta."""
    mu = special.expit(eta)
    # Subtracting mu from 1 would round to zero at a large logit, so 1 - mu and y - mu are found without it.
    one_minus_mu = special.expit(-eta)
    y_minus_mu = sample.y * one_minus_mu - (1 - sample.y) * mu
    variance = (mu * one_minus_mu).clip(min=MIN_BINOMIAL_VARIANCE)
    return WorkingData(response=eta + y_minus_mu / variance, weights=sample.trials * variance)


def is_separated(design: Design, eta: Array) -> bool:
    """Says whether some combination of the coefficients is on its way to infinity.

    Extreme logits are needed for that, but do not prove it. The test is whether the information X'WX + P has
    vanished in some direction, relative to X'NX, where N counts the sets.
    """
    if np.abs(eta).max() < -np.log(MIN_INFORMATION):
        return False
    sample = design.sample
    group_weights = working_data(sample, eta).weights * sample.n_rows
    information = cross_product(design.x, design.sum_by_pattern(group_weights)) + design.penalty
    information_at_unit_variance = cross_product(design.x, design.sum_by_pattern(sample.n_sets))
    least_eigenvalue = linalg.eigvalsh(information, information_at_unit_variance)[0]
    return bool(least_eigenvalue < MIN_INFORMATION)


class _SparseLogit(GLM):
    """statsmodels' binomial GLM, made faster by taking its derivatives from a sparse design of known rank."""

    def __init__(self, design: Design) -> None:
        self.x = design.x
        self.penalty = design.penalty
        n_sets = design.sum_by_pattern(design.sample.n_sets)
        share_with_catch = design.sum_by_pattern(design.sample.n_sets * design.sample.y) / n_sets
        super().__init__(share_with_catch, self.x.toarray(), Binomial(), var_weights=n_sets, hasconst=True)

    def initialize(self) -> None:
        """Sets the degrees of freedom, without the costly search for the rank that statsmodels would make."""
        n_patterns, rank = self.x.shape
        self.wnobs = n_patterns
        self.df_model = rank - 1
        self.df_resid = n_patterns - rank

    def score(self, params: Array, *_: Any, **__: Any) -> Array:
        """Returns the gradient of the log likelihood, X' n (y - mu) - P b."""
        mu = special.expit(self.x @ params)
        return self.x.T @ (self.var_weights * (self.endog - mu)) - self.penalty @ params

    def hessian(self, params: Array, *_: Any, **__: Any) -> Array:
        """Returns the second derivatives of the log likelihood, -X'WX - P."""
        mu = special.expit(self.x @ params)
        return -cross_product(self.x, self.var_weights * mu * (1 - mu)) - self.penalty


def _fit_by_newton(design: Design, start_beta: Array) -> Any:
    """Returns statsmodels' result, or None if Newton's method finds no finite estimate from this start."""
    # statsmodels warns of overflow and of failure to converge. Both are judged here instead.
    with warnings.catch_warnings(action="ignore"):
        try:
            model = _SparseLogit(design)
            result = model.fit(start_beta, method="newton", maxiter=MAX_NEWTON_ITERATIONS, max_start_irls=0, disp=False)
            eta = (design.x @ result.params)[design.pattern_of_group]
            has_converged = result.mle_retvals["converged"] and np.isfinite(eta).all()
            if has_converged and not is_separated(design, eta):
                return result
        except np.linalg.LinAlgError:
            return None
    return None


def _irls_step(design: Design, eta: Array) -> Array:
    """Returns the coefficients after one step of IRLS from eta: b = (X'WX + P)^-1 X'Wz."""
    working = working_data(design.sample, eta)
    group_weights = working.weights * design.sample.n_rows
    xwx = cross_product(design.x, design.sum_by_pattern(group_weights))
    xwz = design.x.T @ design.sum_by_pattern(group_weights * working.response)
    return linalg.cho_solve(linalg.cho_factor(xwx + design.penalty), xwz)


def _damped_start(design: Design) -> Array:
    """Returns starting coefficients from IRLS with step halving, which never lowers the likelihood.

    Newton's full steps can overshoot when a covariate has an outlier.
    """
    beta = np.zeros(design.rank)
    eta = np.zeros(len(design.sample.y))
    for _ in range(MAX_DAMPED_ITERATIONS):
        beta_step = _irls_step(design, eta) - beta
        eta_step = (design.x @ beta_step)[design.pattern_of_group]
        step_length = _step_length(design, beta, beta_step)
        beta = beta + step_length * beta_step
        eta = eta + step_length * eta_step
        if is_separated(design, eta):
            raise ConvergenceError(
                "the logistic regression did not converge, since its terms foretell some sets exactly"
            )
        if step_length * np.abs(eta_step).max() < DAMPED_TOLERANCE:
            break
    return beta


def _step_length(design: Design, beta: Array, beta_step: Array) -> float:
    """Returns the first of 1, 1/2, 1/4 and so on that does not lower the likelihood, or 0 if all of them do."""
    current = _negative_log_likelihood(design, beta)
    for n_halvings in range(MAX_STEP_HALVINGS):
        step_length = 0.5**n_halvings
        if _negative_log_likelihood(design, beta + step_length * beta_step) <= current:
            return step_length
    return 0.0


def _negative_log_likelihood(design: Design, beta: Array) -> float:
    sample = design.sample
    eta = (design.x @ beta)[design.pattern_of_group]
    return float(sample.n_sets @ (np.logaddexp(0, eta) - sample.y * eta) + beta @ design.penalty @ beta / 2)
