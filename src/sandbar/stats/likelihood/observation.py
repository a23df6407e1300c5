"""An observation model gives the likelihood of each set's catch, given its one or two linear predictors.

It is built from the `link` and the `distribution` that a family declares in `sandbar.stats.families`. The offset is
the log of the effort, so that a prediction without it is a CPUE.

`eta` has shape (n_predictors, n_sets), and each derivative in it adds an axis: a second derivative has shape
(n_predictors, n_predictors, n_sets).
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy import special

from sandbar.stats.families import Family
from sandbar.stats.likelihood.distributions import (
    STARTING_SHARE_LIMITS,
    Distribution,
    Gamma,
    Lognormal,
    NegativeBinomial,
    Probabilities,
    ThreeDerivatives,
    TwoDerivatives,
)
from sandbar.stats.likelihood.tweedie import Tweedie
from sandbar.stats.sample import Array

# A little more, and exp() overflows.
MAX_EXPONENT = 700
# Adding this to the first predictor makes the chance of a catch 1, to within rounding.
CERTAINTY = 40


class ObservationModel(ABC):
    """This is what every link provides."""

    n_predictors: int
    # This is added to the predictors of a level at which every set has a catch. One predictor has no such limit.
    shift_if_certain: tuple[float, ...] | None = None

    def __init__(self, distribution: type[Distribution], catch: Array, offset: Array) -> None:
        self._catch = catch
        self._offset = offset
        self._has_catch = catch > 0
        self._positive_rows = np.flatnonzero(self._has_catch)
        last_predictor = self.n_predictors - 1
        self._distribution = distribution(catch[self.rows_of(last_predictor)])
        self.parameters = self._distribution.parameters

    def rows_of(self, predictor: int) -> Array:
        """Returns the sets whose likelihood depends on a predictor: all for the first, the positives for the second."""
        if predictor == 0:
            return np.arange(len(self._catch))
        return self._positive_rows

    @abstractmethod
    def starting_eta(self) -> list[float]:
        """Returns a constant for each predictor that roughly fits the catches."""

    @abstractmethod
    def negative_log_likelihood(self, eta: Array, psi: Array) -> ThreeDerivatives:
        """Returns each set's negative log likelihood and its derivatives in eta."""

    @abstractmethod
    def psi_derivatives(self, eta: Array, psi: Array) -> list[TwoDerivatives]:
        """Returns the derivative of `negative_log_likelihood`, up to its second order, in each element of psi."""

    @abstractmethod
    def probabilities(self, eta: Array, psi: Array) -> Probabilities:
        """Returns each set's distribution function at zero and at its catch."""

    def expected_cpue(self, eta: Array) -> TwoDerivatives:
        """Returns the expected CPUE and its derivatives in eta. With log links it is exp(the predictors' sum)."""
        cpue = np.exp(eta.sum(axis=0))
        return TwoDerivatives(
            value=cpue,
            first=np.broadcast_to(cpue, eta.shape),
            second=np.broadcast_to(cpue, (self.n_predictors, *eta.shape)),
        )

    def _log_mean_cpue(self) -> float:
        return np.log(self._catch.sum() / np.exp(self._offset).sum())


class LogLink(ObservationModel):
    """One predictor is the log of the expected CPUE: ln mu = eta + offset."""

    n_predictors = 1

    def starting_eta(self) -> list[float]:
        return [self._log_mean_cpue()]

    def negative_log_likelihood(self, eta: Array, psi: Array) -> ThreeDerivatives:
        density = self._distribution.negative_log_density(eta[0] + self._offset, psi)
        value, first, second = self._with_predictor_axes(density)
        return ThreeDerivatives(value, first, second, density.third[None, None, None])

    def psi_derivatives(self, eta: Array, psi: Array) -> list[TwoDerivatives]:
        for_each_parameter = self._distribution.psi_derivatives(eta[0] + self._offset, psi)
        return [self._with_predictor_axes(derivatives) for derivatives in for_each_parameter]

    def probabilities(self, eta: Array, psi: Array) -> Probabilities:
        return self._distribution.probabilities(eta[0] + self._offset, psi)

    @staticmethod
    def _with_predictor_axes(in_log_mu: TwoDerivatives | ThreeDerivatives) -> TwoDerivatives:
        return TwoDerivatives(in_log_mu.value, in_log_mu.first[None], in_log_mu.second[None, None])


class Presence(NamedTuple):
    """This is what the first of two predictors, eta1, contributes. The derivatives are in eta1."""

    # The negative log likelihood of having a catch or none, for every set.
    likelihood: ThreeDerivatives
    # The term m(eta1) of a positive catch's log mean, for the positive sets.
    mean_term: ThreeDerivatives


class TwoPartModel(ObservationModel):
    """The first predictor gives the chance of a catch, and the distribution describes the positive catches.

    The log mean of a positive catch is ln mu = eta2 + offset + m(eta1), where m depends on the link.
    """

    n_predictors = 2

    @abstractmethod
    def _chance_of_zero(self, eta1: Array) -> Array: ...

    @abstractmethod
    def _presence(self, eta1: Array) -> Presence: ...

    def negative_log_likelihood(self, eta: Array, psi: Array) -> ThreeDerivatives:
        presence = self._presence(eta[0])
        density = self._distribution.negative_log_density(self._log_mu(eta, presence), psi)
        value, first, second = self._chain_rule(density, presence.mean_term)
        third = self._third_order_chain_rule(density, presence.mean_term)
        value += presence.likelihood.value
        first[0] += presence.likelihood.first
        second[0, 0] += presence.likelihood.second
        third[0, 0, 0] += presence.likelihood.third
        return ThreeDerivatives(value, first, second, third)

    def psi_derivatives(self, eta: Array, psi: Array) -> list[TwoDerivatives]:
        presence = self._presence(eta[0])
        for_each_parameter = self._distribution.psi_derivatives(self._log_mu(eta, presence), psi)
        return [self._chain_rule(derivatives, presence.mean_term) for derivatives in for_each_parameter]

    def probabilities(self, eta: Array, psi: Array) -> Probabilities:
        zero = self._chance_of_zero(eta[0])
        log_mu = self._log_mu(eta, self._presence(eta[0]))
        below_given_positive = self._distribution.probabilities(log_mu, psi).below
        zero_at_positives = zero[self._positive_rows]
        below = self._on_all_sets(zero_at_positives + (1 - zero_at_positives) * below_given_positive)
        return Probabilities(zero=zero, below=below, at_most=np.maximum(below, zero))

    def _starting_chance_of_catch(self) -> float:
        return np.clip(self._has_catch.mean(), *STARTING_SHARE_LIMITS)

    def _log_mu(self, eta: Array, presence: Presence) -> Array:
        """Returns the log mean of each positive catch."""
        return (eta[1] + self._offset)[self._positive_rows] + presence.mean_term.value

    def _chain_rule(self, g: TwoDerivatives | ThreeDerivatives, m: ThreeDerivatives) -> TwoDerivatives:
        """Turns the derivatives of a function g of ln mu into derivatives in eta. `d12` is that in eta1 and eta2."""
        d1 = self._on_all_sets(g.first * m.first)
        d2 = self._on_all_sets(g.first)
        d11 = self._on_all_sets(g.second * m.first**2 + g.first * m.second)
        d12 = self._on_all_sets(g.second * m.first)
        d22 = self._on_all_sets(g.second)
        return TwoDerivatives(
            value=self._on_all_sets(g.value),
            first=np.array([d1, d2]),
            second=np.array([[d11, d12], [d12, d22]]),
        )

    def _third_order_chain_rule(self, g: ThreeDerivatives, m: ThreeDerivatives) -> Array:
        """Continues `_chain_rule` to the third derivatives, which have shape (2, 2, 2, n_sets)."""
        d111 = self._on_all_sets(g.third * m.first**3 + 3 * g.second * m.first * m.second + g.first * m.third)
        d112 = self._on_all_sets(g.third * m.first**2 + g.second * m.second)
        d122 = self._on_all_sets(g.third * m.first)
        d222 = self._on_all_sets(g.third)
        return np.array([[[d111, d112], [d112, d122]], [[d112, d122], [d122, d222]]])

    def _on_all_sets(self, at_positives: Array) -> Array:
        """Extends the values of the positive sets to all sets, with zero for the others."""
        values = np.zeros(len(self._catch))
        values[self._positive_rows] = at_positives
        return values


class DeltaLink(TwoPartModel):
    """The chance of a catch is p = expit(eta1) whatever the effort, and m(eta1) = 0."""

    shift_if_certain = (CERTAINTY, 0)

    def starting_eta(self) -> list[float]:
        effort_with_catch = np.exp(self._offset[self._has_catch]).sum()
        return [special.logit(self._starting_chance_of_catch()), np.log(self._catch.sum() / effort_with_catch)]

    def expected_cpue(self, eta: Array) -> TwoDerivatives:
        """Returns the expected CPUE, which is p exp(eta2), and its derivatives in eta."""
        zero = self._chance_of_zero(eta[0])
        cpue = special.expit(eta[0]) * np.exp(eta[1])
        d1 = cpue * zero
        d11 = d1 * (2 * zero - 1)
        # A derivative in eta2 changes nothing.
        return TwoDerivatives(value=cpue, first=np.array([d1, cpue]), second=np.array([[d11, d1], [d1, cpue]]))

    def _chance_of_zero(self, eta1: Array) -> Array:
        return special.expit(-eta1)

    def _presence(self, eta1: Array) -> Presence:
        p = special.expit(eta1)
        variance = p * self._chance_of_zero(eta1)
        bernoulli = ThreeDerivatives(
            value=np.logaddexp(0, np.where(self._has_catch, -eta1, eta1)),
            first=p - self._has_catch,
            second=variance,
            third=variance * (1 - 2 * p),
        )
        zeros = np.zeros(len(self._positive_rows))
        return Presence(likelihood=bernoulli, mean_term=ThreeDerivatives(zeros, zeros, zeros, zeros))


class PoissonLink(TwoPartModel):
    """In Thorson's (2018) model, eta1 is the log density of groups of animals and eta2 is the log size of a group.

    A set meets a Poisson number of groups with mean n = exp(eta1 + offset), so the chance of a catch is
    p = 1 - exp(-n). The mean of a positive catch is n exp(eta2) / p, so m(eta1) = eta1 - ln p.
    """

    # The groups shrink as they multiply, which leaves the expected CPUE as it was.
    shift_if_certain = (CERTAINTY, -CERTAINTY)

    def starting_eta(self) -> list[float]:
        n = -np.log1p(-self._starting_chance_of_catch())
        log_density = np.log(n) - self._offset.mean()
        return [log_density, self._log_mean_cpue() - log_density]

    def _chance_of_zero(self, eta1: Array) -> Array:
        n = np.exp(np.minimum(eta1 + self._offset, MAX_EXPONENT))
        return np.exp(-n)

    def _presence(self, eta1: Array) -> Presence:
        n = np.exp(eta1 + self._offset)
        minus_log_p = _minus_log_chance_of_catch(n[self._positive_rows])

        # A set with no catch contributes -ln(1 - p) = n, and each derivative of n in eta1 is n again.
        likelihood = np.tile(n, (4, 1))
        likelihood[:, self._positive_rows] = minus_log_p
        mean_term = minus_log_p._replace(
            value=minus_log_p.value + eta1[self._positive_rows],
            first=minus_log_p.first + 1,
        )
        return Presence(likelihood=ThreeDerivatives(*likelihood), mean_term=mean_term)


def _minus_log_chance_of_catch(n: Array) -> ThreeDerivatives:
    """Returns -ln p, where p = 1 - exp(-n), and its derivatives in ln n."""
    n = np.minimum(n, MAX_EXPONENT)
    q = n / np.expm1(n)  # the derivative of ln p
    q_slope = q * (1 - n - q)
    return ThreeDerivatives(
        value=-np.log(-np.expm1(-n)),
        first=-q,
        second=-q_slope,
        third=q * (n + q_slope) - q_slope * (1 - n - q),
    )


LINKS: dict[str, type[ObservationModel]] = {
    "single": LogLink,
    "delta": DeltaLink,
    "poisson_link": PoissonLink,
}
DISTRIBUTIONS: dict[str, type[Distribution]] = {
    "negative_binomial": NegativeBinomial,
    "tweedie": Tweedie,
    "gamma": Gamma,
    "lognormal": Lognormal,
}


def observation_model(family: Family, catch: Array, offset: Array) -> ObservationModel:
    """Builds the likelihood of some catches from the link and the distribution that their family declares."""
    assert family.distribution is not None, f"{family.name} is not fitted by maximum likelihood"
    link = LINKS[family.link]
    return link(DISTRIBUTIONS[family.distribution], catch, offset)
