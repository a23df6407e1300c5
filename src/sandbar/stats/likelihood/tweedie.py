"""The Tweedie distribution: a Poisson number of gamma amounts. Its density is Dunn and Smyth's (2005) series."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from sandbar.stats.likelihood.distributions import Parameter
from sandbar.stats.sample import Array

BATCH = 20_000
SPREADS = 9  # Terms further than this from the largest, in standard deviations, are below rounding.


def _power(logit: float) -> float:
    return 1 + special.expit(logit)


class Tweedie:
    def __init__(self, y: Array) -> None:
        self.y, self._is_positive = y, y > 0
        self._catches, self._catch_of_set = np.unique(y[self._is_positive], return_inverse=True)
        self._last: tuple[bytes, Array] = (b"", np.empty(0))
        # The phi that gives the share of zeros at p = 1.5, whatever the unit of the catch.
        start = np.log(2 * np.sqrt(y.mean()) / -np.log(np.clip(1 - self._is_positive.mean(), 0.02, 0.98)))
        # Nearer 1 than this, the density is a comb of spikes, and counts sit on its teeth.
        power = Parameter("tweedie_p", 0, special.logit(0.02), special.logit(0.99), _power)
        self.parameters: Sequence[Parameter] = Parameter("phi", start, start - 25, start + 25), power

    def at(self, m: Array, psi: Array) -> list[Array]:
        p, (rising, falling) = _power(psi[1]), self._parts(m, psi)
        value, *derivatives = (rising * (2 - p) ** order - falling * (1 - p) ** order for order in range(-1, 3))
        return [value - self._series(psi)[0], *derivatives]

    def by_parameter(self, m: Array, psi: Array) -> list[list[Array]]:
        p, (rising, falling), (_, by_phi, by_power) = _power(psi[1]), self._parts(m, psi), self._series(psi)
        for_phi, for_power = [], []
        for order in range(-1, 2):
            up, down = rising * (2 - p) ** order, falling * (1 - p) ** order
            for_phi.append(down - up)
            for_power.append(down * (m + order / (1 - p)) - up * (m + order / (2 - p)))
        for_phi[0], for_power[0] = for_phi[0] - by_phi, for_power[0] - by_power
        return [for_phi, [each * (p - 1) * (2 - p) for each in for_power]]

    def probabilities(self, m: Array, psi: Array) -> tuple[Array, Array, Array]:
        p, phi = _power(psi[1]), np.exp(psi[0])
        rate, amount = np.exp((2 - p) * m) / (phi * (2 - p)), self.y / (phi * (p - 1) * np.exp((p - 1) * m))
        zero, below = np.exp(-rate), np.zeros_like(m)
        for rows in _batches(np.flatnonzero(self._is_positive)):
            terms = _around(rate[rows], np.sqrt(rate[rows]))
            weights = special.softmax(terms * np.log(rate[rows, None]) - special.gammaln(terms + 1), axis=1)
            share = (weights * special.gammainc(terms * (2 - p) / (p - 1), amount[rows, None])).sum(axis=1)
            below[rows] = zero[rows] + (1 - zero[rows]) * share
        return zero, below, np.maximum(below, zero)

    def _parts(self, m: Array, psi: Array) -> tuple[Array, Array]:
        power = np.exp((1 - _power(psi[1])) * m - psi[0])
        return power * np.exp(m), power * self.y

    def _series(self, psi: Array) -> Array:
        """The log of the part of the density that is free of the mean, and its derivatives in ln phi and p."""
        if self._last[0] != psi.tobytes():
            found = [
                _log_series(self._catches[rows], psi[0], _power(psi[1]))
                for rows in _batches(np.arange(len(self._catches)))
            ]
            values = np.zeros((3, len(self.y)))
            values[:, self._is_positive] = np.hstack([np.empty((3, 0)), *found])[:, self._catch_of_set]
            self._last = psi.tobytes(), values
        return self._last[1]


def _batches(rows: Array) -> list[Array]:
    return [rows[start : start + BATCH] for start in range(0, len(rows), BATCH)]


def _around(centre: Array, spread: Array) -> Array:
    """Evenly spaced terms. Where they are many, every few sum to the same, as for any smooth bell."""
    step = np.ceil(spread / 5).clip(min=1)
    reach = int(np.max(SPREADS * spread / step)) + 10
    first = np.maximum(np.round(centre) - reach * step, 1)
    return first[:, None] + step[:, None] * np.arange(min(2 * reach, int(np.max(centre)) + reach + 10) + 1)


def _log_series(y: Array, log_phi: float, p: float) -> Array:
    shape, log_y = (2 - p) / (p - 1), np.log(y)
    centre = np.minimum(y ** (2 - p) / ((2 - p) * np.exp(log_phi)), 1e12)
    terms = _around(centre, np.sqrt(centre * (p - 1)))

    def of_terms(function: Callable[[Array], Array]) -> Array:
        # The same few terms recur for every catch.
        is_small = terms.max() < terms.size
        return function(np.arange(1, terms.max() + 1))[terms.astype(int) - 1] if is_small else function(terms)

    log_z = shape * (log_y - np.log(p - 1)) - (1 + shape) * log_phi - np.log(2 - p)
    logs = terms * log_z[:, None] - of_terms(lambda j: special.gammaln(j + 1) + special.gammaln(j * shape))
    largest = logs.max(axis=1)
    weights = np.exp(logs - largest[:, None])
    total = weights.sum(axis=1)
    mean_term = (weights * terms).sum(axis=1) / total
    mean_digamma = (weights * of_terms(lambda j: j * special.digamma(j * shape))).sum(axis=1) / total
    z_by_power = (log_phi + np.log(p - 1) - log_y) / (p - 1) ** 2 - shape / (p - 1) + 1 / (2 - p)
    value = largest + np.log(total * (terms[:, 1] - terms[:, 0])) - log_y
    return np.array([value, -(1 + shape) * mean_term, z_by_power * mean_term + mean_digamma / (p - 1) ** 2])
