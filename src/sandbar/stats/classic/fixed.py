"""Fixed-effect models, fitted by statsmodels on one row for each pattern of the design."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import linalg, special
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM
from statsmodels.regression.linear_model import OLS

from sandbar.errors import ConvergenceError
from sandbar.stats.classic.fit import ModelFit, ratio
from sandbar.stats.classic.reml import restricted_criterion
from sandbar.stats.contrasts import log_scale
from sandbar.stats.design import Design, cross_product
from sandbar.stats.sample import Array, Sample

ROWS_AT_ONCE = 4000
MAX_ITERATIONS = 25
MAX_DAMPED_STEPS = 100
# Below this mean binomial variance, the sets that bear on a coefficient are all foretold exactly.
LEAST_INFORMATION = 1e-9


def starting_eta(sample: Sample) -> Array:
    return special.logit((sample.y * sample.trials + 0.5) / (sample.trials + 1))


def linearize(sample: Sample, eta: Array) -> tuple[Array, Array]:
    """The working response of a logistic model, and the weight of one row."""
    # 1 - mu would round to zero at an extreme logit.
    mu, rest = special.expit(eta), special.expit(-eta)
    variance = (mu * rest).clip(min=1e-150)
    return eta + (sample.y * rest - (1 - sample.y) * mu) / variance, sample.trials * variance


def is_separated(design: Design, eta: Array) -> bool:
    """Whether some combination of the coefficients is running away. Extreme logits alone are no sign of that."""
    if np.abs(eta).max() < -np.log(LEAST_INFORMATION):
        return False
    sample = design.sample
    information = cross_product(design.x, design.total(linearize(sample, eta)[1] * sample.n_rows))
    least = linalg.eigvalsh(information, cross_product(design.x, design.total(sample.n_sets)))[0]
    return bool(least < LEAST_INFORMATION)


class _SparseLogit(GLM):
    """statsmodels' binomial GLM, with its derivatives taken from a sparse design of known rank."""

    def __init__(self, design: Design) -> None:
        self.x = design.x
        trials = design.total(design.sample.n_sets)
        shares = design.total(design.sample.n_sets * design.sample.y) / trials
        super().__init__(shares, self.x.toarray(), Binomial(), var_weights=trials, hasconst=True)

    def initialize(self) -> None:
        self.wnobs = self.x.shape[0]
        self.df_model, self.df_resid = self.x.shape[1] - 1, self.wnobs - self.x.shape[1]

    def score(self, params: Array, *_: Any, **__: Any) -> Array:
        return self.x.T @ (self.var_weights * (self.endog - special.expit(self.x @ params)))

    def hessian(self, params: Array, *_: Any, **__: Any) -> Array:
        mu = special.expit(self.x @ params)
        return -cross_product(self.x, self.var_weights * mu * (1 - mu))


def fit_logistic(design: Design, is_scale_fixed: bool, start: Array | None) -> ModelFit:
    """`start` is the linear predictor of a nearby model, if there is one."""
    sample = design.sample
    first_step = _weighted_step(design, starting_eta(sample) if start is None else start)
    result = _newton(design, first_step) or _newton(design, _damped(design))
    if result is None:
        raise ConvergenceError("the logistic regression did not converge")
    eta = (design.x @ result.params)[design.pattern_of_group]
    response, weights = linearize(sample, eta)
    chi_square = float((weights * sample.n_rows) @ (response - eta) ** 2)
    log_weights = float(sample.n_rows @ np.log(weights))
    return _fit(design, result, eta, chi_square, log_weights, is_scale_fixed)


def _weighted_step(design: Design, eta: Array) -> Array:
    response, weights = linearize(design.sample, eta)
    weights = weights * design.sample.n_rows
    gram = cross_product(design.x, design.total(weights))
    return linalg.cho_solve(linalg.cho_factor(gram), design.x.T @ design.total(weights * response))


def _newton(design: Design, beta: Array) -> Any:
    """statsmodels' result, or None if it found no finite estimate."""
    with warnings.catch_warnings(action="ignore"), suppress(np.linalg.LinAlgError):
        result = _SparseLogit(design).fit(beta, method="newton", maxiter=MAX_ITERATIONS, max_start_irls=0, disp=False)
        eta = (design.x @ result.params)[design.pattern_of_group]
        if result.mle_retvals["converged"] and np.isfinite(eta).all() and not is_separated(design, eta):
            return result
    return None


def _damped(design: Design) -> Array:
    """A start from steps that never lower the likelihood. Newton's own can overshoot on an outlying covariate."""
    sample, beta, eta = design.sample, np.zeros(design.rank), np.zeros(len(design.sample.y))

    def loss(at: Array) -> float:
        return float(sample.n_sets @ (np.logaddexp(0, at) - sample.y * at))

    for _ in range(MAX_DAMPED_STEPS):
        step = _weighted_step(design, eta) - beta
        change = (design.x @ step)[design.pattern_of_group]
        length = next((0.5**halved for halved in range(40) if loss(eta + 0.5**halved * change) <= loss(eta)), 0)
        beta, eta = beta + length * step, eta + length * change
        if is_separated(design, eta):
            raise ConvergenceError(
                "the logistic regression did not converge, since its terms foretell some sets exactly"
            )
        if length * np.abs(change).max() < 1e-3:
            break
    return beta


def fit_linear(design: Design) -> ModelFit:
    sample = design.sample
    means = design.total(sample.n_rows * sample.y) / design.n_rows
    triangle = _triangle(design, means)
    result = OLS(triangle[:, -1], triangle[:, :-1], hasconst=True).fit(method="qr")
    eta = (design.x @ result.params)[design.pattern_of_group]
    rss = float(sample.n_rows @ (sample.y - eta) ** 2 + sample.within_ss.sum())
    # Rounding error is not variation, and must not be tested as if it were.
    return _fit(design, result, eta, rss if rss > 1e-20 * sample.n else 0.0, 0.0, False)


def _triangle(design: Design, means: Array) -> Array:
    """A few rows with the same least squares as the weighted design and response, found a part at a time."""
    triangle: Any = np.empty((0, design.rank + 1))
    for start in range(0, len(means), ROWS_AT_ONCE):
        part = slice(start, start + ROWS_AT_ONCE)
        rows = np.column_stack([design.x[part].toarray(), means[part]]) * np.sqrt(design.n_rows[part, None])
        triangle = np.linalg.qr(np.vstack([triangle, rows]), mode="r")
    return triangle


def _fit(
    design: Design, result: Any, eta: Array, chi_square: float, log_weights: float, is_scale_fixed: bool
) -> ModelFit:
    covariance = result.normalized_cov_params
    df = design.sample.n - design.rank
    log_determinants = -np.linalg.slogdet(covariance)[1] - log_weights - 2 * log_scale(design)
    criterion = restricted_criterion(log_determinants, chi_square, df, is_scale_fixed)
    scale = 1.0 if is_scale_fixed else ratio(chi_square, df)
    return ModelFit(design, result.params, covariance, scale, is_scale_fixed, eta, chi_square, criterion)
