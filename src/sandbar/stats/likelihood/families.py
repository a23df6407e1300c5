"""A family ties the catches to one or two linear predictors, with the log of the effort as an offset."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from sandbar.stats.likelihood.distributions import Distribution, Gamma, Lognormal, NegativeBinomial
from sandbar.stats.likelihood.tweedie import Tweedie
from sandbar.stats.sample import Array

# A little more, and exp() overflows.
MAX_EXPONENT = 700


class Derivatives(NamedTuple):
    """A function of each row's predictors, and its derivatives in them. The last axis is the row."""

    value: Array
    first: Array
    second: Array
    third: Array


class Family:
    """One predictor, the log of the expected CPUE."""

    submodels: tuple[str, ...] = ("catch",)
    # What puts the predictors at their limit where every set has a catch. Here there is no such limit.
    shift_if_certain: tuple[float, ...] | None = None

    def __init__(self, kind: type[Distribution], catch: Array, offset: Array) -> None:
        self.catch, self.offset = catch, offset
        self._distribution = kind(catch[self.rows_of(len(self.submodels) - 1)])
        self.parameters = self._distribution.parameters

    def rows_of(self, predictor: int) -> Array:
        """The sets whose likelihood depends on it."""
        return np.arange(len(self.catch))

    def start(self) -> list[float]:
        return [np.log(self.catch.sum() / np.exp(self.offset).sum())]

    def at(self, eta: Array, psi: Array) -> Derivatives:
        """The negative log likelihood."""
        return self._in_predictors(self._distribution.at(eta[0] + self.offset, psi))

    def by_parameter(self, eta: Array, psi: Array) -> list[Derivatives]:
        found = self._distribution.by_parameter(eta[0] + self.offset, psi)
        return [self._in_predictors([*each, each[0]]) for each in found]

    def probabilities(self, eta: Array, psi: Array) -> tuple[Array, Array, Array]:
        """Of zero, of less than the catch, and of at most the catch."""
        return self._distribution.probabilities(eta[0] + self.offset, psi)

    def expected(self, eta: Array) -> tuple[Array, Array, Array]:
        """The CPUE, with its first and second derivatives."""
        cpue, size = np.exp(eta.sum(axis=0)), len(eta)
        return cpue, np.broadcast_to(cpue, eta.shape), np.broadcast_to(cpue, (size, *eta.shape))

    @staticmethod
    def _in_predictors(of_mean: list[Array]) -> Derivatives:
        return Derivatives(*(each[(None,) * order] for order, each in enumerate(of_mean)))


class Delta(Family):
    """Presence by a logit, and the mean of the positive catches by a log."""

    submodels = ("presence", "positive")
    shift_if_certain: tuple[float, ...] = (40, 0)

    def rows_of(self, predictor: int) -> Array:
        return np.flatnonzero(self.catch > 0) if predictor else np.arange(len(self.catch))

    def start(self) -> list[float]:
        hits = self.catch > 0
        return [
            special.logit(np.clip(hits.mean(), 0.02, 0.98)),
            np.log(self.catch.sum() / np.exp(self.offset[hits]).sum()),
        ]

    def at(self, eta: Array, psi: Array) -> Derivatives:
        presence, lift = self._presence(eta[0])
        hits = self.rows_of(1)
        found = self._chained(self._distribution.at(self._log_mean(eta, lift), psi), lift, hits)
        for order, each in enumerate(presence):
            found[order][(0,) * order] += each
        return found

    def by_parameter(self, eta: Array, psi: Array) -> list[Derivatives]:
        lift, hits = self._presence(eta[0])[1], self.rows_of(1)
        found = self._distribution.by_parameter(self._log_mean(eta, lift), psi)
        return [self._chained([*each, each[0]], lift, hits) for each in found]

    def probabilities(self, eta: Array, psi: Array) -> tuple[Array, Array, Array]:
        zero, below, hits = self._zero(eta[0]), np.zeros(eta.shape[1]), self.rows_of(1)
        share = self._distribution.probabilities(self._log_mean(eta, self._presence(eta[0])[1]), psi)[1]
        below[hits] = zero[hits] + (1 - zero[hits]) * share
        return zero, below, np.maximum(below, zero)

    def expected(self, eta: Array) -> tuple[Array, Array, Array]:
        zero = special.expit(-eta[0])
        cpue = special.expit(eta[0]) * np.exp(eta[1])
        by_presence = cpue * zero
        return (
            cpue,
            np.array([by_presence, cpue]),
            np.array([[by_presence * (2 * zero - 1), by_presence], [by_presence, cpue]]),
        )

    def _zero(self, eta: Array) -> Array:
        return special.expit(-eta)

    def _presence(self, eta: Array) -> tuple[list[Array], Array]:
        """The likelihood of presence alone, and what this predictor adds to a positive's log mean; with derivatives."""
        p, hits = special.expit(eta), self.catch > 0
        spread = p * special.expit(-eta)
        value = np.logaddexp(0, np.where(hits, -eta, eta))
        return [value, p - hits, spread, spread * (1 - 2 * p)], np.zeros((4, hits.sum()))

    def _log_mean(self, eta: Array, lift: Array) -> Array:
        return (eta[1] + self.offset)[self.catch > 0] + lift[0]

    def _chained(self, of_mean: list[Array], lift: Array, hits: Array) -> Derivatives:
        """The chain rule, from a positive's log mean to the two predictors."""
        (f0, f1, f2, f3), (_, m1, m2, m3) = of_mean, lift
        # By the order of the derivative, and then by how much of it is in the first predictor.
        distinct = [
            [f0],
            [f1, f1 * m1],
            [f2, f2 * m1, f2 * m1**2 + f1 * m2],
            [f3, f3 * m1, f3 * m1**2 + f2 * m2, f3 * m1**3 + 3 * f2 * m1 * m2 + f1 * m3],
        ]
        arrays = []
        for order, own in enumerate(distinct):
            filled = np.zeros((order + 1, len(self.catch)))
            filled[:, hits] = own
            arrays.append(filled[order - np.indices((2,) * order).sum(axis=0)])
        return Derivatives(*arrays)


class PoissonLink(Delta):
    """Thorson's (2018): the first predictor is the log density of groups, and the second a group's log size."""

    shift_if_certain = (40, -40)
    expected = Family.expected

    def start(self) -> list[float]:
        groups = np.log(-np.log1p(-np.clip((self.catch > 0).mean(), 0.02, 0.98))) - self.offset.mean()
        return [groups, Family.start(self)[0] - groups]

    def _zero(self, eta: Array) -> Array:
        return np.exp(-np.exp(np.minimum(eta + self.offset, MAX_EXPONENT)))

    def _presence(self, eta: Array) -> tuple[list[Array], Array]:
        hits, groups = self.catch > 0, np.exp(eta + self.offset)
        n = np.minimum(groups[hits], MAX_EXPONENT)
        q = n / np.expm1(n)
        q1 = q * (1 - n - q)
        of_a_catch = np.array([-np.log(-np.expm1(-n)), -q, -q1, q * (n + q1) - q1 * (1 - n - q)])
        presence = np.tile(groups, (4, 1))
        presence[:, hits] = of_a_catch
        return list(presence), of_a_catch + np.array([eta[hits], np.ones_like(n), 0 * n, 0 * n])


FAMILIES: dict[str, Callable[[Array, Array], Family]] = {
    "negative_binomial": partial(Family, NegativeBinomial),
    "tweedie": partial(Family, Tweedie),
    "delta_gamma": partial(Delta, Gamma),
    "poisson_link_gamma": partial(PoissonLink, Gamma),
    "poisson_link_lognormal": partial(PoissonLink, Lognormal),
}
