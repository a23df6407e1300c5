"""Laplace's approximation integrates the random effects out of the likelihood. Its gradient here is exact.

With l the sets' negative log likelihoods, W their second derivatives in eta, and u at the mode of f,

    f = sum(l) + u'Q u / 2
    H = Z'W Z + Q
    objective = f + (ln|H| - ln|Q|) / 2

The objective is the negative log of the marginal likelihood (Skaug and Fournier 2006; Kristensen et al. 2016), plus
the penalty on the curves if they need one.
In the subscripts of `einsum`, a, b and c are predictors and n is the set.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sandbar.errors import ConvergenceError
from sandbar.stats.likelihood.direct_factor import DirectFactor
from sandbar.stats.likelihood.distributions import TwoDerivatives
from sandbar.stats.likelihood.observation import ObservationModel
from sandbar.stats.likelihood.random_effects import PrecisionMatrix, RandomEffects
from sandbar.stats.likelihood.sets import Rows
from sandbar.stats.likelihood.woodbury import WoodburyFactor, woodbury_is_accurate
from sandbar.stats.likelihood.yearly_sets import YearlyCovariance, YearlySets, sets_are_quicker
from sandbar.stats.sample import Array

MAX_NEWTON_STEPS = 100
MAX_HALVINGS = 40
# Newton's decrement g'H^-1 g is twice the gain that is left. Below this, the mode counts as exact.
EXACT_MODE_TOLERANCE = 1e-18
# Rounding in a huge sum can hold the decrement above the tolerance. One that stalls below this is accepted.
ROUNDING_FLOOR = 1e-12
# Below this decrement, the gain of a step may be lost in rounding, so the step is taken on trust.
TRUSTED_DECREMENT = 1e-7
# An old factor of H is kept for as long as each step divides the decrement by this much.
MIN_REDUCTION = 8

# The two ways of factoring H give the same results, and a problem takes whichever is quicker.
Factor = DirectFactor | WoodburyFactor


class ParameterParts(NamedTuple):
    """The vector of parameters has these three parts, in this order."""

    beta: Array
    psi: Array
    theta: Array


class Problem:
    """A problem holds the parts of the marginal likelihood that do not change with the parameters.

    `fixed_designs` has each predictor's X, and `shift`, of shape (n_predictors, n_sets), is added to eta.
    `penalty` is the matrix P of a penalty beta'P beta / 2 that is added to the objective, or None if there is none.
    """

    def __init__(
        self,
        observation_model: ObservationModel,
        fixed_designs: Sequence[sparse.csr_array],
        shift: Array,
        random_effects: RandomEffects,
        rows: Rows,
        penalty: Array | None = None,
    ) -> None:
        self.observation_model = observation_model
        self.shift = shift
        self.random_effects = random_effects
        self.n_predictors, self.n_sets = shift.shape

        self.x = sparse.block_diag(fixed_designs, format="csr")  # (n_predictors * n_sets, n_fixed)
        self.x_transposed = self.x.T
        self.z = random_effects.design(rows)
        self.yearly_sets = YearlySets(random_effects, self.z, rows) if sets_are_quicker(random_effects, rows) else None
        self.n_fixed = self.x.shape[1]
        self.penalty = np.zeros((self.n_fixed, self.n_fixed)) if penalty is None else penalty

        # These are psi and theta. The fixed effects come before them, and have no bounds.
        self.variance_parameters = [*observation_model.parameters, *random_effects.parameters.values()]
        self.n_parameters = self.n_fixed + len(self.variance_parameters)
        unbounded = np.full(self.n_fixed, np.inf)
        self.lower = np.r_[-unbounded, [parameter.lower for parameter in self.variance_parameters]]
        self.upper = np.r_[unbounded, [parameter.upper for parameter in self.variance_parameters]]

    @property
    def has_random_effects(self) -> bool:
        return len(self.random_effects.terms) > 0

    def split(self, parameters: Array) -> ParameterParts:
        theta_start = self.n_fixed + len(self.observation_model.parameters)
        return ParameterParts(
            beta=parameters[: self.n_fixed],
            psi=parameters[self.n_fixed : theta_start],
            theta=parameters[theta_start:],
        )

    def x_times(self, beta: Array) -> Array:
        """Returns X beta, with shape (n_predictors, n_sets)."""
        return (self.x @ beta).reshape(self.n_predictors, self.n_sets)


class LaplacePoint:
    """This finds the mode of u at one value of the parameters, and evaluates the objective there.

    The search begins at `starting_u`, and is quicker with the factor of H from a nearby point. If `tolerance` is None
    there is no search, which serves where `starting_u` was extrapolated over a tiny step from a mode.
    """

    def __init__(
        self,
        problem: Problem,
        parameters: Array,
        starting_u: Array,
        nearby_factor: Factor | None = None,
        tolerance: float | None = EXACT_MODE_TOLERANCE,
    ) -> None:
        self.problem = problem
        self.parameters = parameters
        beta, self.psi, theta = problem.split(parameters)
        self._fixed_eta = problem.x_times(beta) + problem.shift
        self._q = PrecisionMatrix(problem.random_effects, theta)
        self._yearly_covariance = None if problem.yearly_sets is None else YearlyCovariance(problem.yearly_sets, theta)

        self._move_to(starting_u)
        if not np.isfinite(self._f):
            raise ConvergenceError("the likelihood is zero")
        try:
            if tolerance is not None and problem.has_random_effects:
                self._find_mode(nearby_factor, tolerance)
            self.factor = self._factor_h(self.likelihood.second)
        except np.linalg.LinAlgError:
            raise ConvergenceError("the random effects have no single mode") from None
        self.negative_log_likelihood = self._f + (self.factor.log_determinant - self._q.log_determinant) / 2
        self._p_beta = problem.penalty @ beta
        self.objective = self.negative_log_likelihood + beta @ self._p_beta / 2

    @cached_property
    def gradient(self) -> Array:
        """This is the gradient of the objective in the parameters.

        Each part has a term from f, a term from ln|H|/2 at fixed u, and a term from ln|H|/2 as the mode moves.
        The last is -s' d(df/du), where s is the `mode_minus_mean`. As f is flat at its mode, it has no such term.
        """
        problem = self.problem
        z_s = problem.z.times(self.mode_minus_mean)

        through_mode = np.einsum("abn,bn->an", self.likelihood.second, z_s)
        dobjective_deta = self.likelihood.first + self._dhalf_log_det_deta - through_mode
        dobjective_dbeta = problem.x_transposed @ dobjective_deta.ravel() + self._p_beta

        dobjective_dpsi = []
        for derivatives in self._dl_dpsi:
            through_determinant = np.vdot(derivatives.second, self.eta_covariances) / 2
            dobjective_dpsi.append(derivatives.value.sum() + through_determinant - np.vdot(derivatives.first, z_s))

        dobjective_dtheta = (self.u / 2 - self.mode_minus_mean) @ self._dQu_dtheta
        dobjective_dtheta += self.factor.log_determinant_gradient() / 2
        return np.concatenate([dobjective_dbeta, dobjective_dpsi, dobjective_dtheta])

    @property
    def h_inverse(self) -> Array:
        """H^-1 is the covariance of u given the parameters. Only its entries on the arrow are stored."""
        return self.factor.selected_inverse

    @cached_property
    def eta_covariances(self) -> Array:
        """These are the covariances of each set's predictors, with shape (n_predictors, n_predictors, n_sets)."""
        return self.factor.eta_covariances()

    @cached_property
    def mode_minus_mean(self) -> Array:
        """The distribution of u is skewed, so its mode exceeds its mean by about s = H^-1 d(ln|H|/2)/du."""
        return self.factor.solve(self.problem.z.transposed_times(self._dhalf_log_det_deta))

    @cached_property
    def mode_jacobian(self) -> Array:
        """This holds the derivatives of the mode in the parameters, with shape (n_effects, n_parameters).

        Since df/du stays zero at the mode, they are -H^-1 times the derivatives of df/du in the parameters.
        """
        d2f_du_dpsi = [self.problem.z.transposed_times(derivatives.first) for derivatives in self._dl_dpsi]
        return -self.factor.solve(np.column_stack([self._z_w_x, *d2f_du_dpsi, self._dQu_dtheta]))

    def change_in_mode(self, step: Array) -> Array:
        """Returns `mode_jacobian` times a step in the parameters, at less cost than the whole Jacobian."""
        problem = self.problem
        beta_step, psi_step, theta_step = problem.split(step)
        through_beta = np.einsum("abn,bn->an", self.likelihood.second, problem.x_times(beta_step))
        through_psi = sum(
            change * derivatives.first for change, derivatives in zip(psi_step, self._dl_dpsi, strict=True)
        )
        through_theta = self._dQu_dtheta @ theta_step
        return -self.factor.solve(problem.z.transposed_times(through_beta + through_psi) + through_theta)

    def deviations_of_u(self, standard_normal: Array) -> Array:
        """Turns standard normal columns into draws with covariance H^-1.

        They are always made by Cholesky's factor, so that a seed gives the same draws however H was factored.
        """
        factor = self.factor
        if not isinstance(factor, DirectFactor):
            factor = DirectFactor(self.problem.z, self._q, self.likelihood.second)
        return factor.cholesky.back_substitute(standard_normal)

    def profile_hessian(self) -> Array:
        """Returns the Hessian of f in beta as u follows its mode: X'W X - X'W Z H^-1 Z'W X, plus the penalty's P.

        The objective's Hessian in beta is this, plus a small part from ln|H|/2 if there are random effects.
        """
        x_w_x = (self.problem.x_transposed @ self._w_x).toarray()
        return x_w_x + self._z_w_x.T @ self.mode_jacobian[:, : self.problem.n_fixed] + self.problem.penalty

    @cached_property
    def _dhalf_log_det_deta(self) -> Array:
        """This is the derivative of ln|H|/2 in eta, with shape (n_predictors, n_sets)."""
        return np.einsum("abcn,bcn->an", self.likelihood.third, self.eta_covariances) / 2

    @cached_property
    def _dl_dpsi(self) -> list[TwoDerivatives]:
        return self.problem.observation_model.psi_derivatives(self.eta, self.psi)

    @cached_property
    def _dQu_dtheta(self) -> Array:
        return self._q.derivatives_times(self.u)

    @cached_property
    def _w_x(self) -> sparse.csr_array:
        return _weight_matrix(self.likelihood.second) @ self.problem.x

    @cached_property
    def _z_w_x(self) -> Array:
        return (self.problem.z.matrix.T @ self._w_x).toarray()

    def _move_to(self, u: Array) -> None:
        """Sets u, and everything that the search for the mode derives from it."""
        self.u = u
        self.eta = self._fixed_eta + self.problem.z.times(u)
        self.likelihood = self.problem.observation_model.negative_log_likelihood(self.eta, self.psi)
        self._q_u = self._q.times(u)
        self._f = self.likelihood.value.sum() + u @ self._q_u / 2

    def _factor_h(self, w: Array) -> Factor:
        if self._yearly_covariance is not None and woodbury_is_accurate(self._yearly_covariance, w):
            return WoodburyFactor(self._yearly_covariance, self._q, w)
        return DirectFactor(self.problem.z, self._q, w)

    def _find_mode(self, factor: Factor | None, tolerance: float) -> None:
        """Moves u to the mode by Newton's method. Factoring H is slow, so an old factor is kept while it works."""
        last_decrement = np.inf
        last_step_was_exact = False
        for _ in range(MAX_NEWTON_STEPS):
            gradient = self.problem.z.transposed_times(self.likelihood.first) + self._q_u
            needs_new_factor = True
            if factor is not None:
                step = factor.solve(gradient)
                decrement = float(gradient @ step)
                has_stalled = last_step_was_exact and last_decrement / 2 < decrement < ROUNDING_FLOOR
                if decrement < tolerance or has_stalled:
                    return
                needs_new_factor = decrement > last_decrement / MIN_REDUCTION
            if needs_new_factor:
                factor = self._positive_definite_factor()
                step = factor.solve(gradient)
                decrement = float(gradient @ step)
            self._line_search(step, decrement)
            last_decrement = decrement
            last_step_was_exact = needs_new_factor
        raise ConvergenceError("the search for the random effects did not settle")

    def _positive_definite_factor(self) -> Factor:
        """Returns the factor of H, or of a matrix like it that still gives a step downhill."""
        try:
            return self._factor_h(self.likelihood.second)
        except np.linalg.LinAlgError:
            # Far from the mode a set's W can have a negative eigenvalue, which is replaced by its absolute value.
            eigenvalues, eigenvectors = np.linalg.eigh(self.likelihood.second.T)
            return self._factor_h(np.einsum("nak,nk,nbk->abn", eigenvectors, np.abs(eigenvalues), eigenvectors))

    def _line_search(self, step: Array, decrement: float) -> None:
        """Subtracts the step from u, halving it until f does not rise."""
        starting_u = self.u
        starting_f = self._f
        for n_halvings in range(MAX_HALVINGS):
            self._move_to(starting_u - step / 2**n_halvings)
            if self._f <= starting_f:
                return
            if decrement < TRUSTED_DECREMENT and np.isfinite(self._f):
                return
        raise ConvergenceError("the search for the random effects found no way down")


def _weight_matrix(w: Array) -> sparse.csr_array:
    """Returns W as a square matrix whose rows match those of X, given it as (n_predictors, n_predictors, n_sets)."""
    n_predictors, _, n_sets = w.shape
    size = n_predictors * n_sets
    # The row of predictor a and set n has w[a, b, n] in the column of predictor b and the same set.
    values = w.transpose(0, 2, 1)
    columns_of_set = np.arange(size).reshape(n_predictors, n_sets).T
    columns = np.broadcast_to(columns_of_set, values.shape)
    row_starts = n_predictors * np.arange(size + 1)
    return sparse.csr_array((values.ravel(), columns.ravel(), row_starts), (size, size))
