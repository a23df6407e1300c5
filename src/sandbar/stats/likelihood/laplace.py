"""The marginal likelihood by Laplace's approximation, with its exact gradient.

With f the joint negative log likelihood and H its Hessian in the random effects u, the objective is f + ln|H|/2 at
the mode of u. The parameters are the fixed effects, then the family's, then those of the random effects.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from sandbar.errors import ConvergenceError
from sandbar.stats.likelihood.arrow import Factor
from sandbar.stats.likelihood.assembly import Prior, RandomEffects
from sandbar.stats.likelihood.effects import Rows
from sandbar.stats.likelihood.families import Derivatives, Family
from sandbar.stats.sample import Array

MAX_STEPS = 100
# Newton's decrement, twice the gain that is left, at which the mode counts as found.
TIGHT = 1e-18


class Problem:
    def __init__(
        self, family: Family, fixed: Sequence[sparse.csr_array], shift: Array, random: RandomEffects, rows: Rows
    ) -> None:
        """`fixed` has each predictor's design, and `shift` is added to the predictors."""
        self.family, self.shift, self.random = family, shift, random
        self.x = sparse.block_diag(fixed, format="csr")
        self.x_transposed, self.loadings = self.x.T, random.loadings(rows)
        self.n_fixed = self.x.shape[1]
        self.parameters = [*family.parameters, *random.parameters.values()]
        self.lower = np.r_[np.full(self.n_fixed, -np.inf), [each.lower for each in self.parameters]]
        self.upper = np.r_[np.full(self.n_fixed, np.inf), [each.upper for each in self.parameters]]

    def split(self, values: Array) -> list[Array]:
        return np.split(values, [self.n_fixed, self.n_fixed + len(self.family.parameters)])


class Point:
    """The objective at some parameters. `effects` start the search for the mode, with the help of a factor `near`.

    With no `tolerance` they are taken for the mode, which serves for a tiny step from one.
    """

    def __init__(
        self,
        problem: Problem,
        values: Array,
        effects: Array,
        near: Factor | None = None,
        tolerance: float | None = TIGHT,
    ) -> None:
        self.problem, self.values = problem, values
        beta, self.psi, theta = problem.split(values)
        self._fixed = (problem.x @ beta).reshape(problem.shift.shape) + problem.shift
        self.prior = Prior(problem.random, theta)
        self._move_to(effects)
        if not np.isfinite(self._joint):
            raise ConvergenceError("the likelihood is zero")
        try:
            self.factor = (
                self._find_mode(near, tolerance) if tolerance and len(effects) else self._factor(self.at.second)
            )
        except np.linalg.LinAlgError:
            raise ConvergenceError("the random effects have no single mode") from None
        self.objective = self._joint + (self.factor.log_determinant - self.prior.log_determinant) / 2

    @cached_property
    def gradient(self) -> Array:
        problem, at, inverse = self.problem, self.at, self.inverse
        moved = problem.loadings.times(self.pull)
        by_predictor = at.first + self._tilt - np.einsum("abn,bn->an", at.second, moved)
        of_family = [
            each.value.sum() + np.vdot(each.second, self.covariances) / 2 - np.vdot(each.first, moved)
            for each in self._by_parameter
        ]
        of_prior = (self.effects / 2 - self.pull) @ self._prior_by_parameter
        of_prior += self.prior.determinant_gradient(inverse) / 2
        return np.concatenate([problem.x_transposed @ by_predictor.ravel(), of_family, of_prior])

    @cached_property
    def inverse(self) -> Array:
        """The random effects' covariance given the parameters, where it lies on the arrow."""
        return self.factor.inverse()

    @cached_property
    def pull(self) -> Array:
        """The inverse of H times the gradient of ln|H|/2 in the effects: how far their mean lies from their mode."""
        return self.factor.solve(self.problem.loadings.gathered(self._tilt))

    @cached_property
    def sensitivity(self) -> Array:
        """The derivatives of the mode in the parameters."""
        of_family = [self.problem.loadings.gathered(each.first) for each in self._by_parameter]
        return -self.factor.solve(np.column_stack([self._crossed, *of_family, self._prior_by_parameter]))

    def drift(self, step: Array) -> Array:
        """The sensitivity along one step, which costs less than all of it."""
        problem, (beta, psi, theta) = self.problem, self.problem.split(step)
        change = np.einsum("abn,bn->an", self.at.second, (problem.x @ beta).reshape(self.eta.shape))
        change += sum(size * each.first for size, each in zip(psi, self._by_parameter, strict=True))
        return -self.factor.solve(problem.loadings.gathered(change) + self._prior_by_parameter @ theta)

    def fixed_curvature(self) -> Array:
        """The Hessian in the fixed effects: exact without random ones, and otherwise short of ln|H|'s small part."""
        plain = (self.problem.x_transposed @ self._weighted_design).toarray()
        return plain + self._crossed.T @ self.sensitivity[:, : self.problem.n_fixed]

    @cached_property
    def covariances(self) -> Array:
        """Of each set's predictors, given the parameters."""
        return self.problem.loadings.covariances(self.inverse)

    @cached_property
    def _tilt(self) -> Array:
        """The derivative of ln|H|/2 in each set's predictors."""
        return np.einsum("abcn,bcn->an", self.at.third, self.covariances) / 2

    @cached_property
    def _by_parameter(self) -> list[Derivatives]:
        return self.problem.family.by_parameter(self.eta, self.psi)

    @cached_property
    def _prior_by_parameter(self) -> Array:
        return self.prior.derivatives_times(self.effects)

    @cached_property
    def _weighted_design(self) -> sparse.csr_array:
        (size, _, n), second = self.at.second.shape, self.at.second
        columns = np.broadcast_to(np.arange(size * n).reshape(size, n).T, (size, n, size))
        entries = second.transpose(0, 2, 1).ravel(), columns.ravel(), size * np.arange(size * n + 1)
        return sparse.csr_array(entries, (size * n, size * n)) @ self.problem.x

    @cached_property
    def _crossed(self) -> Array:
        return (self.problem.loadings.matrix.T @ self._weighted_design).toarray()

    def _move_to(self, effects: Array) -> None:
        self.effects, self.eta = effects, self._fixed + self.problem.loadings.times(effects)
        self.at, self._shrinkage = self.problem.family.at(self.eta, self.psi), self.prior.times(effects)
        self._joint = self.at.value.sum() + effects @ self._shrinkage / 2

    def _factor(self, weights: Array) -> Factor:
        return Factor(self.problem.random.arrow, self.prior.add_to(self.problem.loadings.cross_product(weights)))

    def _find_mode(self, factor: Factor | None, tolerance: float) -> Factor:
        """Newton's method, which keeps an old factor for as long as it gains quickly. Returns the one at the mode."""
        last, is_exact = np.inf, False
        for _ in range(MAX_STEPS):
            gradient = self.problem.loadings.gathered(self.at.first) + self._shrinkage
            step = factor.solve(gradient) if factor else gradient
            decrement = float(gradient @ step)
            # Rounding sets a floor, which a huge sum can put above the tolerance.
            if factor and (decrement < tolerance or (is_exact and last / 2 < decrement < 1e-12)):
                return self._factor(self.at.second)
            is_exact = factor is None or decrement > last / 8
            if is_exact:
                factor = self._any_factor()
                decrement = float(gradient @ (step := factor.solve(gradient)))
            self._descend(step, decrement)
            last = decrement
        raise ConvergenceError("the search for the random effects did not settle")

    def _any_factor(self) -> Factor:
        try:
            return self._factor(self.at.second)
        except np.linalg.LinAlgError:
            # Far from the mode a set's curvature can be negative. Its size still gives a way down.
            sizes, vectors = np.linalg.eigh(self.at.second.T)
            return self._factor(np.einsum("nak,nk,nbk->abn", vectors, np.abs(sizes), vectors))

    def _descend(self, step: Array, decrement: float) -> None:
        start, before = self.effects, self._joint
        for halvings in range(40):
            self._move_to(start - step / 2**halvings)
            if self._joint <= before or (decrement < 1e-7 and np.isfinite(self._joint)):
                return
        raise ConvergenceError("the search for the random effects found no way down")
