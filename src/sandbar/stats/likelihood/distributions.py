"""A distribution gives the negative log density of each catch, as a function of the log of its mean.

The catch is y, its mean is mu, and `psi` holds the distribution's parameters on the scale of the search, so that
psi[0] is ln phi. Every other array has one value for each set.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from sandbar.stats.sample import Array

# A starting value takes the share of sets with (or without) a catch to be within these limits, so that it is finite.
STARTING_SHARE_LIMITS = (0.02, 0.98)


class Parameter(NamedTuple):
    """A parameter is searched for on a transformed scale, usually the log. Its start and bounds are on that scale."""

    name: str
    start: float
    lower: float
    upper: float
    back_transform: Callable[[float], float] = np.exp


class TwoDerivatives(NamedTuple):
    """This holds a function's value and its first two derivatives. The last axis of each array is the set."""

    value: Array
    first: Array
    second: Array


class ThreeDerivatives(NamedTuple):
    """This holds a function's value and its first three derivatives. The last axis of each array is the set."""

    value: Array
    first: Array
    second: Array
    third: Array


class Probabilities(NamedTuple):
    """These are the values of the distribution function that a quantile residual needs, where y is the catch."""

    zero: Array  # P(Y = 0)
    below: Array  # P(Y < y)
    at_most: Array  # P(Y <= y)


class Distribution(Protocol):
    """Every distribution is made from the catches, and has these methods."""

    parameters: Sequence[Parameter]

    def __init__(self, y: Array) -> None: ...

    def negative_log_density(self, log_mu: Array, psi: Array) -> ThreeDerivatives:
        """Returns the negative log density and its derivatives in ln mu."""

    def psi_derivatives(self, log_mu: Array, psi: Array) -> list[TwoDerivatives]:
        """Returns the derivative of `negative_log_density`, up to its second order, in each element of psi."""

    def probabilities(self, log_mu: Array, psi: Array) -> Probabilities:
        """Returns the distribution function at zero and at the catch."""


class NegativeBinomial:
    """The negative binomial distribution has variance mu + mu^2 / phi.

    With odds = mu / phi, its negative log density is

        (y + phi) ln(1 + odds) - y ln(odds) - ln(Gamma(y + phi) / (Gamma(phi) y!))
    """

    # At the upper bound of phi, the distribution is as good as Poisson's.
    parameters: Sequence[Parameter] = (Parameter("phi", start=0, lower=np.log(1e-4), upper=np.log(1e4)),)

    def __init__(self, y: Array) -> None:
        self._y = y
        # Gamma functions are slow, so they are evaluated once for each distinct count.
        self._counts, self._count_of_set = np.unique(y, return_inverse=True)

    def negative_log_density(self, log_mu: Array, psi: Array) -> ThreeDerivatives:
        y = self._y
        phi = np.exp(psi[0])
        log_odds = log_mu - psi[0]
        odds = np.exp(log_odds)
        p = odds / (1 + odds)
        log_coefficient = special.gammaln(self._counts + phi) - special.gammaln(phi) - special.gammaln(self._counts + 1)
        second = (y + phi) * p / (1 + odds)
        return ThreeDerivatives(
            value=(y + phi) * np.log1p(odds) - y * log_odds - log_coefficient[self._count_of_set],
            first=(y + phi) * p - y,
            second=second,
            third=second * (1 - 2 * p),
        )

    def psi_derivatives(self, log_mu: Array, psi: Array) -> list[TwoDerivatives]:
        y = self._y
        phi = np.exp(psi[0])
        odds = np.exp(log_mu - psi[0])
        p = odds / (1 + odds)
        p_slope = odds / (1 + odds) ** 2  # p (1 - p), which is the derivative of p in ln mu
        digammas = special.digamma(self._counts + phi) - special.digamma(phi)
        d_dlog_phi = TwoDerivatives(
            value=phi * (np.log1p(odds) - digammas[self._count_of_set]) + y - (y + phi) * p,
            first=phi * p - (y + phi) * p_slope,
            second=p_slope * (phi - (y + phi) * (1 - 2 * p)),
        )
        return [d_dlog_phi]

    def probabilities(self, log_mu: Array, psi: Array) -> Probabilities:
        # P(Y <= k) is the regularized incomplete beta function I_q(phi, k + 1), where q = phi / (phi + mu).
        phi = np.exp(psi[0])
        q = special.expit(psi[0] - log_mu)
        count = np.round(self._y)
        return Probabilities(
            zero=q**phi,
            below=np.where(count > 0, special.betainc(phi, np.maximum(count, 1), q), 0),
            at_most=special.betainc(phi, count + 1, q),
        )


class Gamma:
    """The gamma distribution has shape phi.

    Its negative log density is

        phi y / mu - phi ln(phi y / mu) + ln Gamma(phi) + ln y
    """

    parameters: Sequence[Parameter] = (Parameter("phi", start=0, lower=np.log(1e-3), upper=np.log(1e4)),)

    def __init__(self, y: Array) -> None:
        self._log_y = np.log(y)

    def negative_log_density(self, log_mu: Array, psi: Array) -> ThreeDerivatives:
        phi = np.exp(psi[0])
        log_ratio = self._log_y - log_mu
        scaled_y = phi * np.exp(log_ratio)
        return ThreeDerivatives(
            value=scaled_y - phi * (log_ratio + psi[0]) + special.gammaln(phi) + self._log_y,
            first=phi - scaled_y,
            second=scaled_y,
            third=-scaled_y,
        )

    def psi_derivatives(self, log_mu: Array, psi: Array) -> list[TwoDerivatives]:
        phi = np.exp(psi[0])
        log_ratio = self._log_y - log_mu
        scaled_y = phi * np.exp(log_ratio)
        d_dlog_phi = TwoDerivatives(
            value=scaled_y - phi * (log_ratio + psi[0] + 1 - special.digamma(phi)),
            first=phi - scaled_y,
            second=scaled_y,
        )
        return [d_dlog_phi]

    def probabilities(self, log_mu: Array, psi: Array) -> Probabilities:
        phi = np.exp(psi[0])
        scaled_y = np.exp(psi[0] + self._log_y - log_mu)
        below = special.gammainc(phi, scaled_y)
        return Probabilities(zero=np.zeros_like(log_mu), below=below, at_most=below)


class Lognormal:
    """The log of a lognormal catch is normal with SD phi and mean ln mu - phi^2 / 2, so the catch has mean mu."""

    parameters: Sequence[Parameter] = (Parameter("phi", start=0, lower=np.log(1e-2), upper=np.log(20)),)

    def __init__(self, y: Array) -> None:
        self._log_y = np.log(y)

    def negative_log_density(self, log_mu: Array, psi: Array) -> ThreeDerivatives:
        variance = np.exp(2 * psi[0])
        error = self._log_y - log_mu + variance / 2
        return ThreeDerivatives(
            value=error**2 / (2 * variance) + psi[0] + self._log_y + np.log(2 * np.pi) / 2,
            first=-error / variance,
            second=np.full_like(log_mu, 1 / variance),
            third=np.zeros_like(log_mu),
        )

    def psi_derivatives(self, log_mu: Array, psi: Array) -> list[TwoDerivatives]:
        variance = np.exp(2 * psi[0])
        error = self._log_y - log_mu + variance / 2
        d_dlog_phi = TwoDerivatives(
            value=1 + error - error**2 / variance,
            first=2 * error / variance - 1,
            second=np.full_like(log_mu, -2 / variance),
        )
        return [d_dlog_phi]

    def probabilities(self, log_mu: Array, psi: Array) -> Probabilities:
        phi = np.exp(psi[0])
        below = special.ndtr((self._log_y - log_mu) / phi + phi / 2)
        return Probabilities(zero=np.zeros_like(log_mu), below=below, at_most=below)
