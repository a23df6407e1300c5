"""This module fits a model: it chooses starting values, penalizes curves that need it, and drops collapsed terms."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from sandbar.errors import ConvergenceError
from sandbar.stats.likelihood.laplace import LaplacePoint
from sandbar.stats.likelihood.model import Model, Terms
from sandbar.stats.likelihood.optimum import Optimum, Progress
from sandbar.stats.likelihood.penalty import PENALTY_SD, largest_curve_se
from sandbar.stats.likelihood.random_effects import Key, key_of
from sandbar.stats.sample import Array

# A curve that is on its way to infinity has a standard error in the hundreds of thousands when the search stops.
# A finite one can be in the tens, at depths where the species is never caught.
MAX_CURVE_SE = 1000
# A curve can also be finite and yet so wild that the log of the mean CPUE of all the sets has this standard error.
MAX_SE_OF_LOG_MEAN = 1


@dataclass(frozen=True)
class Fit:
    """A fit is a model at its maximum likelihood."""

    # The terms that were asked for, and their number of parameters. Both include the collapsed terms.
    terms: Sequence[Terms]
    n_parameters: int
    # The random terms whose standard deviation fell to its lower bound, and the model without them.
    collapsed: list[Key]
    model: Model
    optimum: Optimum
    # The point where the search ended.
    point: LaplacePoint

    @property
    def aic(self) -> float:
        return 2 * self.point.negative_log_likelihood + 2 * self.n_parameters

    @property
    def variance_parameters(self) -> dict[Key, float]:
        """These are psi and theta, on the scale of the search."""
        values = self.point.parameters[self.model.problem.n_fixed :]
        return dict(zip(self.model.variance_parameter_keys, values, strict=True))

    @property
    def effects_by_term(self) -> dict[Key, Array]:
        """These are each random term's effects, at their mode."""
        placements = self.model.problem.random_effects.placements
        return {key_of(placement.term): self.point.u[placement.u_indices] for placement in placements}

    def beta(self, predictor: int) -> Array:
        """Returns the fixed effects of one predictor."""
        return self.point.parameters[self.model.beta_slices[predictor]]


def fit_model(model: Model, warm_start: Fit | None, progress: Progress) -> Fit:
    """Fits a model, from the estimates of a similar one if there is a `warm_start`.

    The fit's own `model` has a penalty if the curves needed one. That is decided on the fixed terms alone, since a
    fit that runs off to infinity takes many steps, and those of a model with random terms are slow.
    """
    if not model.problem.has_random_effects:
        return _fit_fixed_terms(model, warm_start, progress)

    if warm_start is None:
        warm_start = _fit_fixed_terms(_without_any_random_term(model), None, progress)
    penalty_sd = model.penalty_sd
    if penalty_sd is None and model.has_curves:
        if _has_same_fixed_part(model, warm_start.model):
            penalty_sd = warm_start.model.penalty_sd
        else:
            penalty_sd = _penalty_needed(model, warm_start, progress)
    if penalty_sd != model.penalty_sd:
        model = Model(model.all_sets, model.terms, penalty_sd)
    return _fit_as_given(model, warm_start, progress)


def _has_same_fixed_part(model: Model, other: Model) -> bool:
    has_same_terms = [terms.fixed for terms in model.terms] == [terms.fixed for terms in other.terms]
    return has_same_terms and model.all_sets is other.all_sets


def _penalty_needed(model: Model, warm_start: Fit, progress: Progress) -> float | None:
    """Returns the SD of the penalty that a model's fixed terms need when they are fitted alone, if they need one."""
    try:
        return _fit_fixed_terms(_without_any_random_term(model), warm_start, progress).model.penalty_sd
    except ConvergenceError:
        # The curves are not the cause, and the model may yet converge with its random terms.
        return None


def _fit_fixed_terms(model: Model, warm_start: Fit | None, progress: Progress) -> Fit:
    """Fits a model that has no random term, and fits it again with a penalty if its curves have no usable estimate."""
    if model.penalty_sd is not None or not model.has_curves:
        return _fit_as_given(model, warm_start, progress)
    with suppress(ConvergenceError, np.linalg.LinAlgError):
        fit = _fit_as_given(model, warm_start, progress)
        if _curves_are_usable(fit):
            return fit
    return _fit_as_given(Model(model.all_sets, model.terms, PENALTY_SD), None, progress)


@np.errstate(over="ignore", invalid="ignore")
def _curves_are_usable(fit: Fit) -> bool:
    """Tells whether the curves of a fit with no random term are finite, and leave the mean CPUE of the sets known."""
    model = fit.model
    n_fixed = model.problem.n_fixed
    covariance = fit.optimum.covariance[:n_fixed, :n_fixed]
    for predictor, design in model.designs.items():
        own_betas = model.beta_slices[predictor]
        if largest_curve_se(design, covariance[own_betas, own_betas], model.sets.variables) > MAX_CURVE_SE:
            return False
    cpue = model.sets.observation_model.expected_cpue(fit.point.eta)
    dlog_mean_dbeta = model.problem.x_transposed @ cpue.first.ravel() / cpue.value.sum()
    return bool(dlog_mean_dbeta @ covariance @ dlog_mean_dbeta < MAX_SE_OF_LOG_MEAN**2)


def _fit_as_given(model: Model, warm_start: Fit | None, progress: Progress) -> Fit:
    """Fits a model with the penalty that it has. A random term whose variance collapses is dropped for a new fit."""
    requested_terms = model.terms
    # A separated level has an estimate too, though it is infinite.
    n_parameters = model.problem.n_parameters + len(model.separation.levels)
    collapsed: list[Key] = []
    while True:
        parameters = _starting_parameters(model, warm_start)
        optimum = Optimum(model.problem, parameters, _starting_u(model, warm_start), progress)
        fit = Fit(requested_terms, n_parameters, collapsed, model, optimum, optimum.point)
        newly_collapsed = _collapsed_terms(fit)
        if not newly_collapsed:
            return fit
        collapsed = collapsed + newly_collapsed
        model = _without_random_terms(model, newly_collapsed)
        warm_start = fit


def _collapsed_terms(fit: Fit) -> list[Key]:
    """Returns the random terms whose standard deviation is at its lower bound."""
    estimates = fit.variance_parameters
    random_effects = fit.model.problem.random_effects
    # A term's standard deviation has the same key as the term.
    keys = [key_of(term) for term in random_effects.terms]
    return [key for key in keys if estimates[key] <= random_effects.parameters[key].lower]


def _without_random_terms(model: Model, dropped: Sequence[Key]) -> Model:
    remaining = []
    for predictor, terms in enumerate(model.terms):
        random = tuple(name for name in terms.random if Key(predictor, name) not in dropped)
        remaining.append(Terms(terms.fixed, random))
    return Model(model.all_sets, remaining, model.penalty_sd)


def _without_any_random_term(model: Model) -> Model:
    return Model(model.all_sets, [Terms(terms.fixed) for terms in model.terms], model.penalty_sd)


def _starting_parameters(model: Model, warm_start: Fit | None) -> Array:
    betas = [_starting_beta(model, predictor, warm_start) for predictor in model.designs]
    estimates = {} if warm_start is None else warm_start.variance_parameters
    psi_and_theta = []
    for key, parameter in zip(model.variance_parameter_keys, model.problem.variance_parameters, strict=True):
        psi_and_theta.append(estimates.get(key, parameter.start))
    return np.concatenate([*betas, psi_and_theta])


def _starting_beta(model: Model, predictor: int, warm_start: Fit | None) -> Array:
    """Returns the fixed effects that come nearest, by least squares, to the warm start's X beta or to a constant."""
    design = model.designs[predictor]
    if warm_start is not None and predictor in warm_start.model.designs:
        earlier_design = warm_start.model.designs[predictor]
        earlier_x = earlier_design.rows_for(design.patterns)[:, earlier_design.kept]
        target = earlier_x @ warm_start.beta(predictor)
    else:
        target = np.full(design.n_patterns, model.sets.observation_model.starting_eta()[predictor])
    normal_matrix = (design.x.T @ design.x).toarray()
    if model.penalty_sd is not None:
        # Without the penalty, the columns that only it determines would make the matrix singular.
        own_betas = model.beta_slices[predictor]
        normal_matrix += model.problem.penalty[own_betas, own_betas]
    return np.linalg.solve(normal_matrix, design.x.T @ target)


def _starting_u(model: Model, warm_start: Fit | None) -> Array:
    """Returns the warm start's effects for the terms that it has, and zeros for the rest."""
    random_effects = model.problem.random_effects
    u = np.zeros(random_effects.n_effects)
    if warm_start is None:
        return u
    earlier_effects = warm_start.effects_by_term
    for placement in random_effects.placements:
        effects = earlier_effects.get(key_of(placement.term))
        if effects is not None:
            # The years come in order, so a retrospective peel's effects are the first of the full fit's.
            n_shared = min(len(effects), len(placement.u_indices))
            u[placement.u_indices[:n_shared]] = effects[:n_shared]
    return u
