"""Distributions of a catch, each as its negative log density in m, the log of its mean.

`at` gives that and its first three derivatives in m. `by_parameter` gives, for each of the distribution's own
parameters, the derivatives in it of the first three of those.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from sandbar.stats.sample import Array


class Parameter(NamedTuple):
    """Its start and its bounds are on the scale of the search, and `natural` leads back from that."""

    name: str
    start: float
    lower: float
    upper: float
    natural: Callable[[float], float] = np.exp


class Distribution(Protocol):
    parameters: Sequence[Parameter]

    def __init__(self, y: Array) -> None: ...
    def at(self, m: Array, psi: Array) -> list[Array]: ...
    def by_parameter(self, m: Array, psi: Array) -> list[list[Array]]: ...
    def probabilities(self, m: Array, psi: Array) -> tuple[Array, Array, Array]:
        """Of zero, of less than the catch, and of at most the catch."""


class NegativeBinomial:
    # At the upper bound it is Poisson's.
    parameters: Sequence[Parameter] = (Parameter("phi", 0, np.log(1e-4), np.log(1e4)),)

    def __init__(self, y: Array) -> None:
        self.y, (self._counts, self._count_of_set) = y, np.unique(y, return_inverse=True)

    def at(self, m: Array, psi: Array) -> list[Array]:
        y, phi, counts = self.y, np.exp(psi[0]), self._counts
        ways = special.gammaln(counts + phi) - special.gammaln(phi) - special.gammaln(counts + 1)
        odds = np.exp(m - psi[0])
        share = odds / (1 + odds)
        second = (y + phi) * share / (1 + odds)
        value = (y + phi) * np.log1p(odds) - y * (m - psi[0]) - ways[self._count_of_set]
        return [value, (y + phi) * share - y, second, second * (1 - 2 * share)]

    def by_parameter(self, m: Array, psi: Array) -> list[list[Array]]:
        y, phi, odds = self.y, np.exp(psi[0]), np.exp(m - psi[0])
        ways = (special.digamma(self._counts + phi) - special.digamma(phi))[self._count_of_set]
        share, spread = odds / (1 + odds), odds / (1 + odds) ** 2
        value = phi * (np.log1p(odds) - ways) + y - (y + phi) * share
        return [[value, phi * share - (y + phi) * spread, spread * (phi - (y + phi) * (1 - 2 * share))]]

    def probabilities(self, m: Array, psi: Array) -> tuple[Array, Array, Array]:
        phi, rest, count = np.exp(psi[0]), special.expit(psi[0] - m), np.round(self.y)
        below = np.where(count > 0, special.betainc(phi, np.maximum(count, 1), rest), 0)
        return rest**phi, below, special.betainc(phi, count + 1, rest)


class Gamma:
    parameters: Sequence[Parameter] = (Parameter("phi", 0, np.log(1e-3), np.log(1e4)),)

    def __init__(self, y: Array) -> None:
        self._log_y = np.log(y)

    def at(self, m: Array, psi: Array) -> list[Array]:
        phi, log_ratio = np.exp(psi[0]), self._log_y - m
        scaled = phi * np.exp(log_ratio)
        return [scaled - phi * (log_ratio + psi[0]) + special.gammaln(phi) + self._log_y, phi - scaled, scaled, -scaled]

    def by_parameter(self, m: Array, psi: Array) -> list[list[Array]]:
        phi, log_ratio = np.exp(psi[0]), self._log_y - m
        scaled = phi * np.exp(log_ratio)
        return [[scaled - phi * (log_ratio + psi[0] + 1 - special.digamma(phi)), phi - scaled, scaled]]

    def probabilities(self, m: Array, psi: Array) -> tuple[Array, Array, Array]:
        below = special.gammainc(np.exp(psi[0]), np.exp(psi[0] + self._log_y - m))
        return np.zeros_like(m), below, below


class Lognormal:
    parameters: Sequence[Parameter] = (Parameter("phi", 0, np.log(1e-2), np.log(20)),)

    def __init__(self, y: Array) -> None:
        self._log_y = np.log(y)

    def at(self, m: Array, psi: Array) -> list[Array]:
        variance = np.exp(2 * psi[0])
        error = self._log_y - m + variance / 2
        value = error**2 / (2 * variance) + psi[0] + self._log_y + np.log(2 * np.pi) / 2
        return [value, -error / variance, np.full_like(m, 1 / variance), np.zeros_like(m)]

    def by_parameter(self, m: Array, psi: Array) -> list[list[Array]]:
        variance = np.exp(2 * psi[0])
        error = self._log_y - m + variance / 2
        return [[1 + error - error**2 / variance, 2 * error / variance - 1, np.full_like(m, -2 / variance)]]

    def probabilities(self, m: Array, psi: Array) -> tuple[Array, Array, Array]:
        below = special.ndtr((self._log_y - m) / np.exp(psi[0]) + np.exp(psi[0]) / 2)
        return np.zeros_like(m), below, below
