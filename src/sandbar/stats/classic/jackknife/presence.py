"""The jackknife replicates of the presence submodel.

Sets with the same pattern and the same outcome give the same replicate, so each distinct deletion is solved once.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from sandbar.errors import SandbarError
from sandbar.stats.classic.back_transform import presence_by_year
from sandbar.stats.classic.jackknife.batches import MANY_PATTERNS, deletion_batches
from sandbar.stats.classic.jackknife.replicates import Replicates
from sandbar.stats.classic.model_fit import ModelFit
from sandbar.stats.classic.obstacles import is_interaction
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.contrasts import mean_contrasts_without
from sandbar.stats.design import Design
from sandbar.stats.method import YEAR
from sandbar.stats.sample import Array, group_rows

MAX_ITERATIONS = 20
# A deletion has converged when no coefficient moves by more than this.
TOLERANCE = 1e-9
# With many patterns, this looser limit lets most deletions stop after one step.
TOLERANCE_WITH_MANY_PATTERNS = 0.02
# 1 - h is a divisor, so it is kept above zero. That changes the size of a step, and not the solution.
MIN_ONE_MINUS_LEVERAGE = 1e-3


class _Deletions(NamedTuple):
    """The distinct ways to delete one set. Each array has a value for each deletion."""

    # One of the sets whose deletion this is.
    set_number: Array
    pattern: Array
    # 1 if the set has a catch, and 0 if not.
    outcome: Array
    # 1 if the set is a whole row, and 0 if its cell has others. It is rows that weight the year means.
    n_rows_removed: Array


def presence_replicates(fit: SubmodelFit, years: Array, p: Array) -> Replicates:
    """Returns the probability of a catch in each year without each of the submodel's sets, with shape (sets, years).

    `p` is the probability from all the sets. Deleting a set at a separated level does not change it.
    """
    submodel = fit.submodel
    model = fit.model
    assert model is not None, "a submodel without fitted sets has no replicates"
    design = model.design

    fitted_sets = np.flatnonzero(fit.separation.stays_in_fit[submodel.group_of_set])
    deletions, deletion_of_set = _distinct_deletions(fit, design, fitted_sets)
    n_deletions = len(deletions.pattern)
    p_by_deletion = np.tile(p, (n_deletions, 1))
    needs_refit = _separates_a_level(design, deletions)

    fitted_years = np.unique(design.patterns.column(YEAR))
    is_year_wanted = np.isin(fitted_years, years)
    is_year_fitted = np.isin(years, fitted_years)
    for whole_batch in deletion_batches(design, n_deletions):
        batch = whole_batch[~needs_refit[whole_batch]]
        patterns = deletions.pattern[batch]
        beta, has_converged = _coefficients_after_deletion(model, patterns, deletions.outcome[batch])
        needs_refit[batch] = ~has_converged
        n_rows_removed = deletions.n_rows_removed[batch]
        contrasts = mean_contrasts_without(design, YEAR, submodel.settings.weights, patterns, n_rows_removed)
        # The axes are j for the deletion, y for the year and c for the coefficient.
        logits = np.einsum("jyc,jc->jy", contrasts, beta)
        p_by_deletion[np.ix_(batch, is_year_fitted)] = special.expit(logits[:, is_year_wanted])

    has_failed = np.zeros(n_deletions, dtype=bool)
    for deletion in np.flatnonzero(needs_refit):
        try:
            refit = fit.without_set(deletions.set_number[deletion])
            p_by_deletion[deletion] = presence_by_year(refit, years).probability
        except SandbarError:
            # The refit has no finite estimate. The value from above stands, and a health check names the set.
            has_failed[deletion] = True

    replicates = np.tile(p, (len(submodel.positions), 1))
    replicates[fitted_sets] = p_by_deletion[deletion_of_set]
    return Replicates(replicates, failed_positions=submodel.positions[fitted_sets[has_failed[deletion_of_set]]])


def _distinct_deletions(fit: SubmodelFit, design: Design, fitted_sets: Array) -> tuple[_Deletions, Array]:
    """Returns the distinct deletions, and which of them is that of each fitted set."""
    # The design numbers only the groups that are not at a separated level.
    number_in_design = np.cumsum(fit.separation.stays_in_fit) - 1
    groups = number_in_design[fit.submodel.group_of_set[fitted_sets]]

    pattern = design.pattern_of_group[groups].astype(int)
    outcome = fit.submodel.response[fitted_sets].astype(int)
    n_rows_removed = np.where(design.sample.trials[groups] == 1, 1, 0)
    deletion_of_set, first_set = group_rows([pattern, outcome, n_rows_removed], len(fitted_sets))
    deletions = _Deletions(fitted_sets[first_set], pattern[first_set], outcome[first_set], n_rows_removed[first_set])
    return deletions, deletion_of_set


def _separates_a_level(design: Design, deletions: _Deletions) -> Array:
    """Says which deletions take the last catch, or the last zero, from a level of a factor."""
    sample = design.sample
    catches_by_pattern = design.sum_by_pattern(sample.n_sets * sample.y)
    zeros_by_pattern = design.sum_by_pattern(sample.n_sets * (1 - sample.y))

    is_last = np.zeros(len(deletions.pattern), dtype=bool)
    for block in design.fixed:
        if block.covariates or is_interaction(block.term):
            continue
        level = block.cell_of_pattern[deletions.pattern]
        n_catches = np.bincount(block.cell_of_pattern, catches_by_pattern)[level]
        n_zeros = np.bincount(block.cell_of_pattern, zeros_by_pattern)[level]
        n_with_same_outcome = np.where(deletions.outcome == 1, n_catches, n_zeros)
        # The counts come from shares, so they are whole numbers only up to rounding.
        is_last |= n_with_same_outcome.round() <= 1
    return is_last


def _coefficients_after_deletion(model: ModelFit, patterns: Array, outcomes: Array) -> tuple[Array, Array]:
    """Returns the coefficients after each deletion, with shape (deletions, rank), and whether each converged.

    This is Newton's method for many deletions at once, with the Hessian held at the full fit's less the deleted set.
    For a set with design row x, weight w = mu (1 - mu) and leverage h = w x'C x, where C = (X'WX)^-1, the
    Sherman-Morrison formula gives

        (X'WX - w x x')^-1 = C + C x x'C w / (1 - h).

    The first step is Pregibon's (1981) one-step approximation.
    """
    design = model.design
    covariance = model.design_covariance
    n_sets = design.sum_by_pattern(design.sample.n_sets)
    n_catches = design.sum_by_pattern(design.sample.n_sets * design.sample.y)
    tolerance = TOLERANCE if design.n_patterns < MANY_PATTERNS else TOLERANCE_WITH_MANY_PATTERNS

    x = design.x[patterns].toarray()
    x_covariance = x @ covariance
    mu = special.expit(x @ model.design_beta)
    weight = mu * (1 - mu)
    leverage = weight * (x_covariance * x).sum(axis=1)
    inflated_weight = weight / (1 - leverage).clip(min=MIN_ONE_MINUS_LEVERAGE)

    beta = np.tile(model.design_beta, (len(patterns), 1))
    # The deletions that have not converged yet.
    active = np.arange(len(patterns))
    for iteration in range(MAX_ITERATIONS):
        # The score is that of all the sets, less the deleted set's x (y - mu).
        deleted_x = x[active]
        deleted_mu = special.expit((deleted_x * beta[active]).sum(axis=1))
        score = -deleted_x * (outcomes[active] - deleted_mu)[:, None]
        # The score of all the sets is zero at the full fit, where the first iteration starts.
        if iteration > 0:
            expected_catches = n_sets[:, None] * special.expit(design.x @ beta[active].T)
            score += (design.x.T @ (n_catches[:, None] - expected_catches)).T
            score -= beta[active] @ design.penalty

        correction = inflated_weight[active] * (x_covariance[active] * score).sum(axis=1)
        step = score @ covariance + x_covariance[active] * correction[:, None]
        beta[active] += step
        active = active[np.abs(step).max(axis=1, initial=0) > tolerance]
        if len(active) == 0:
            break

    has_converged = np.ones(len(patterns), dtype=bool)
    has_converged[active] = False
    return beta, has_converged
