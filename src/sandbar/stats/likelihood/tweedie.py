"""A Tweedie catch is the sum of a Poisson number of gamma amounts. Its variance is phi mu^p, where 1 < p < 2.

Its negative log density is

    mu^(2-p) / (phi (2-p)) - y mu^(1-p) / (phi (1-p)) - ln a(y, phi, p)

The normalizing function a is 1 at y = 0, and is otherwise an infinite series (Dunn and Smyth 2005).
The parameters are psi = (ln phi, logit(p - 1)).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from sandbar.stats.likelihood.distributions import (
    STARTING_SHARE_LIMITS,
    Parameter,
    Probabilities,
    ThreeDerivatives,
    TwoDerivatives,
)
from sandbar.stats.sample import Array

# Series are summed for this many catches at a time, which bounds the memory.
BATCH_SIZE = 20_000
# The terms of a series form a bell. Those further from its peak than this many standard deviations are below rounding.
REACH_IN_SDS = 9
# A narrow bell is skewed, so a few more terms are taken on each side.
EXTRA_TERMS = 10
# A wide bell is so smooth that this many terms to a standard deviation give the sum of them all.
TERMS_PER_SD = 5
# This cap keeps the terms' numbers exact in floating point, wherever the search strays.
MAX_PEAK = 1e12
# The bounds of ln phi are this far from its start, which is as good as none.
LOG_PHI_SPAN = 25


class LogNormalizer(NamedTuple):
    """This holds ln a(y, phi, p) and its derivatives, for each catch."""

    value: Array
    d_dlog_phi: Array
    d_dp: Array


def _power(logit: float) -> float:
    """Returns p, given logit(p - 1)."""
    return 1 + special.expit(logit)


class Tweedie:
    """This is the Tweedie distribution, with the methods of a `Distribution`."""

    def __init__(self, y: Array) -> None:
        self._y = y
        self._is_positive = y > 0
        # The series is slow, so it is summed once for each distinct catch, and again only when psi changes.
        self._catches, self._catch_of_set = np.unique(y[self._is_positive], return_inverse=True)
        self._normalizers: dict[bytes, LogNormalizer] = {}

        # At p = 1.5, P(Y = 0) = exp(-2 sqrt(mu) / phi). Solving for phi gives a start that suits any unit of catch.
        share_of_zeros = np.clip(1 - self._is_positive.mean(), *STARTING_SHARE_LIMITS)
        log_phi = np.log(2 * np.sqrt(y.mean()) / -np.log(share_of_zeros))
        self.parameters: Sequence[Parameter] = (
            Parameter("phi", start=log_phi, lower=log_phi - LOG_PHI_SPAN, upper=log_phi + LOG_PHI_SPAN),
            # Below p = 1.02 the density is a row of spikes, which whole counts would fit spuriously well.
            Parameter(
                "tweedie_p", start=0, lower=special.logit(0.02), upper=special.logit(0.99), back_transform=_power
            ),
        )

    def negative_log_density(self, log_mu: Array, psi: Array) -> ThreeDerivatives:
        p = _power(psi[1])
        mean_term, catch_term = self._terms_in_mu(log_mu, psi)

        def derivative(order: int) -> Array:
            # Each derivative in ln mu multiplies a term by its exponent.
            return mean_term * (2 - p) ** (order - 1) - catch_term * (1 - p) ** (order - 1)

        return ThreeDerivatives(
            value=derivative(0) - self._log_normalizer(psi).value,
            first=derivative(1),
            second=derivative(2),
            third=derivative(3),
        )

    def psi_derivatives(self, log_mu: Array, psi: Array) -> list[TwoDerivatives]:
        p = _power(psi[1])
        mean_term, catch_term = self._terms_in_mu(log_mu, psi)
        d_dlog_phi = []
        d_dp = []
        for order in range(3):
            exponent = order - 1
            mean_part = mean_term * (2 - p) ** exponent
            catch_part = catch_term * (1 - p) ** exponent
            d_dlog_phi.append(catch_part - mean_part)
            d_dp.append(catch_part * (log_mu + exponent / (1 - p)) - mean_part * (log_mu + exponent / (2 - p)))

        # The normalizer is free of mu, so it enters only the value.
        normalizer = self._log_normalizer(psi)
        d_dlog_phi[0] -= normalizer.d_dlog_phi
        d_dp[0] -= normalizer.d_dp
        d_dlogit = [derivative * (p - 1) * (2 - p) for derivative in d_dp]
        return [TwoDerivatives(*d_dlog_phi), TwoDerivatives(*d_dlogit)]

    def probabilities(self, log_mu: Array, psi: Array) -> Probabilities:
        # The sum of j gamma amounts is gamma too, so P(Y < y) is a Poisson mixture of gamma distribution functions.
        phi = np.exp(psi[0])
        p = _power(psi[1])
        poisson_mean = np.exp((2 - p) * log_mu) / (phi * (2 - p))
        gamma_scale = phi * (p - 1) * np.exp((p - 1) * log_mu)
        scaled_y = self._y / gamma_scale
        zero = np.exp(-poisson_mean)
        below = np.zeros_like(log_mu)
        for rows in _batches(np.flatnonzero(self._is_positive)):
            j = _terms_to_sum(peak=poisson_mean[rows], sd=np.sqrt(poisson_mean[rows]))
            weights = special.softmax(j * np.log(poisson_mean[rows, None]) - special.gammaln(j + 1), axis=1)
            below_given_j = special.gammainc(j * (2 - p) / (p - 1), scaled_y[rows, None])
            below_given_positive = (weights * below_given_j).sum(axis=1)
            below[rows] = zero[rows] + (1 - zero[rows]) * below_given_positive
        return Probabilities(zero=zero, below=below, at_most=np.maximum(below, zero))

    def _terms_in_mu(self, log_mu: Array, psi: Array) -> tuple[Array, Array]:
        """Returns mu^(2-p) / phi and y mu^(1-p) / phi."""
        p = _power(psi[1])
        common_factor = np.exp((1 - p) * log_mu - psi[0])
        return common_factor * np.exp(log_mu), common_factor * self._y

    def _log_normalizer(self, psi: Array) -> LogNormalizer:
        """Returns ln a and its derivatives for every set. Only the result for the latest psi is remembered."""
        key = psi.tobytes()
        if key not in self._normalizers:
            by_catch = np.empty((3, len(self._catches)))
            for rows in _batches(np.arange(len(self._catches))):
                by_catch[:, rows] = _sum_series(self._catches[rows], log_phi=psi[0], p=_power(psi[1]))
            by_set = np.zeros((3, len(self._y)))
            by_set[:, self._is_positive] = by_catch[:, self._catch_of_set]
            self._normalizers = {key: LogNormalizer(*by_set)}
        return self._normalizers[key]


def _sum_series(y: Array, log_phi: float, p: float) -> LogNormalizer:
    """Returns ln a and its derivatives for positive catches.

    With shape = (2-p) / (p-1), Dunn and Smyth's (2005) series is

        a = (W_1 + W_2 + ...) / y
        W_j = z^j / (j! Gamma(j shape))
        z = (y / (p-1))^shape / (phi^(1 + shape) (2-p))
    """
    shape = (2 - p) / (p - 1)
    log_y = np.log(y)
    log_z = shape * (log_y - np.log(p - 1)) - (1 + shape) * log_phi - np.log(2 - p)
    peak = np.minimum(y ** (2 - p) / ((2 - p) * np.exp(log_phi)), MAX_PEAK)
    j = _terms_to_sum(peak, sd=np.sqrt(peak * (p - 1)))
    stride = j[:, 1] - j[:, 0]

    log_denominator = _tabulated(lambda k: special.gammaln(k + 1) + special.gammaln(k * shape), j)
    log_w = j * log_z[:, None] - log_denominator
    # Each term is divided by the largest, so that none overflows.
    largest_log_w = log_w.max(axis=1)
    w = np.exp(log_w - largest_log_w[:, None])
    total = w.sum(axis=1)

    # A derivative of ln a is the mean of that of ln W_j, weighted by W_j.
    mean_j = (w * j).sum(axis=1) / total
    mean_j_digamma = (w * _tabulated(lambda k: k * special.digamma(k * shape), j)).sum(axis=1) / total
    dlog_z_dp = (log_phi + np.log(p - 1) - log_y) / (p - 1) ** 2 - shape / (p - 1) + 1 / (2 - p)
    return LogNormalizer(
        value=largest_log_w + np.log(total * stride) - log_y,
        d_dlog_phi=-(1 + shape) * mean_j,
        d_dp=dlog_z_dp * mean_j + mean_j_digamma / (p - 1) ** 2,
    )


def _terms_to_sum(peak: Array, sd: Array) -> Array:
    """Returns evenly spaced term numbers j >= 1 that span each series' bell, with shape (n_series, n_terms)."""
    stride = np.ceil(sd / TERMS_PER_SD).clip(min=1)
    n_each_side = int(np.max(REACH_IN_SDS * sd / stride)) + EXTRA_TERMS
    first = np.maximum(np.round(peak) - n_each_side * stride, 1)
    # Where every peak is near 1, there is little to the left of it.
    n_strides = min(2 * n_each_side, int(np.max(peak)) + n_each_side + EXTRA_TERMS)
    return first[:, None] + stride[:, None] * np.arange(n_strides + 1)


def _tabulated(function: Callable[[Array], Array], j: Array) -> Array:
    """Returns function(j), from a table if the same few whole numbers recur."""
    largest = j.max()
    if largest < j.size:
        table = function(np.arange(1, largest + 1))
        return table[j.astype(int) - 1]
    return function(j)


def _batches(rows: Array) -> list[Array]:
    return [rows[start : start + BATCH_SIZE] for start in range(0, len(rows), BATCH_SIZE)]
