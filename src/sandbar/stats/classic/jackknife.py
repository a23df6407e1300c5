"""The variance of an index from deleting each set in turn, with the chosen terms kept.

Deletion formulas give nearly every replicate. A set that a coefficient rests on alone is really deleted.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np
from scipy import special

from sandbar.errors import SandbarError
from sandbar.stats.classic.back_transform import lognormal_mean, positive_means, probabilities
from sandbar.stats.classic.fit import ModelFit
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.contrasts import mean_contrasts_without
from sandbar.stats.design import Design
from sandbar.stats.method import YEAR, Method
from sandbar.stats.sample import Array, group_ids

BATCH_NUMBERS = 2_000_000
MAX_ITERATIONS = 20
# Iterating costs the square of the patterns. With this many, one step is within about 1% of each change.
MANY_PATTERNS = 10_000
TOLERANCE, TOLERANCE_IF_MANY = 1e-9, 0.02


def jackknife_variance(
    fits: Mapping[str, SubmodelFit], method: Method, years: Array, c: Array, p: Array, n_sets: int
) -> Array:
    replicates = np.tile(c * p, (n_sets, 1))
    # In a peel, the rows are still numbered as in all the years.
    used = np.unique(np.concatenate([fit.part.rows for fit in fits.values()]))
    at = {name: np.searchsorted(used, fit.part.rows) for name, fit in fits.items()}
    replicates[at["positive"]] = p * _positive_replicates(fits["positive"], method, years)
    if (presence := fits.get("presence")) and presence.model:
        replicates[at["presence"]] *= _presence_replicates(presence, presence.model, years, p) / p
    return (n_sets - 1) * replicates.var(axis=0)


def _positive_replicates(fit: SubmodelFit, method: Method, years: Array) -> Array:
    """The positive mean of each year, without each set."""
    part, model = fit.part, fit.model
    assert model is not None
    design, covariance = model.design, model.design_covariance
    shape = design.n_patterns, len(years)
    variances, pulls, means = np.empty(shape), np.empty(shape), np.empty(shape)
    leverage, own_years = np.empty(design.n_patterns), np.isin(np.unique(design.patterns.column(YEAR)), years)
    for batch in _batches(design, design.n_patterns):
        contrasts = mean_contrasts_without(design, YEAR, part.settings.weights, batch, np.ones(len(batch)))
        contrasts, x = contrasts[:, own_years], design.x[batch].toarray()
        means[batch], variances[batch] = contrasts @ model.design_beta, (contrasts @ covariance * contrasts).sum(axis=2)
        pulls[batch] = np.einsum("jyc,jc->jy", contrasts, x @ covariance)
        leverage[batch] = (x @ covariance * x).sum(axis=1)

    pattern, residual = design.pattern_of_group[part.group_of_row], part.response - model.eta[part.group_of_row]
    is_alone = leverage[pattern] > 1 - 1e-8
    inflation = 1 / np.where(is_alone, np.inf, 1 - leverage[pattern])[:, None]
    df = max(model.residual_df - 1, 1)
    sigma2 = (model.deviance - residual[:, None] ** 2 * inflation).clip(min=0) / df
    log_mean = means[pattern] - pulls[pattern] * residual[:, None] * inflation
    s2 = sigma2 * (variances[pattern] + pulls[pattern] ** 2 * inflation)
    replicates = lognormal_mean(log_mean, s2, sigma2, df, method)
    # A year that loses its only catch has an index of zero.
    nothing = float(method.model == "lognormal")
    for row in np.flatnonzero(is_alone).tolist():
        with suppress(SandbarError):  # A mean that is then inestimable keeps the formula's value.
            without = positive_means(part.without_row(row).fit(fit.fixed), method)
            replicates[row] = without["mean"].reindex(years, fill_value=nothing)
    return replicates


def _presence_replicates(fit: SubmodelFit, model: ModelFit, years: Array, p: Array) -> Array:
    """The probability of a catch in each year, without each set. A set at a stuck level changes nothing."""
    part, design = fit.part, model.design
    rows = np.flatnonzero(fit.stuck.is_free[part.group_of_row])
    groups = (np.cumsum(fit.stuck.is_free) - 1)[part.group_of_row[rows]]
    # Deleting a set takes a row out of the weights of the year means only if the set is the whole row.
    facts = [design.pattern_of_group[groups], part.response[rows], design.sample.trials[groups] == 1]
    kind_of_row, members = group_ids([fact.astype(int) for fact in facts], len(rows))
    pattern, hit, n_removed = (fact[members].astype(int) for fact in facts)

    by_kind, needs_refit = np.tile(p, (len(members), 1)), _is_last_of_its_outcome(design, pattern, hit)
    fitted_years = np.unique(design.patterns.column(YEAR))
    for batch in _batches(design, len(members)):
        batch = batch[~needs_refit[batch]]
        beta, needs_refit[batch] = _deleted_coefficients(model, pattern[batch], hit[batch])
        contrasts = mean_contrasts_without(design, YEAR, part.settings.weights, pattern[batch], n_removed[batch])
        logits = np.einsum("jyc,jc->jy", contrasts, beta)[:, np.isin(fitted_years, years)]
        by_kind[np.ix_(batch, np.isin(years, fitted_years))] = special.expit(logits)
    for kind in np.flatnonzero(needs_refit):
        with suppress(SandbarError):  # With no finite fit, the last iteration stands.
            by_kind[kind] = probabilities(part.without_row(rows[members[kind]]).fit(fit.fixed), years)[0]
    replicates = np.tile(p, (len(part.rows), 1))
    replicates[rows] = by_kind[kind_of_row]
    return replicates


def _is_last_of_its_outcome(design: Design, pattern: Array, hit: Array) -> Array:
    """Whether a deletion leaves a level stuck."""
    sample, is_last = design.sample, np.zeros(len(pattern), dtype=bool)
    hits, misses = design.total(sample.n_sets * sample.y), design.total(sample.n_sets * (1 - sample.y))
    for block in design.fixed:
        if not block.covariates and ":" not in block.term:
            counts = np.array([np.bincount(block.cell_of_pattern, each) for each in (misses, hits)])
            is_last |= counts[hit, block.cell_of_pattern[pattern]] < 1.5
    return is_last


def _deleted_coefficients(model: ModelFit, pattern: Array, hit: Array) -> tuple[Array, Array]:
    """Newton's method for many deletions at once, with the curvature held. Also says which did not settle."""
    design, covariance, x = model.design, model.design_covariance, model.design.x[pattern].toarray()
    trials, hits = design.total(design.sample.n_sets), design.total(design.sample.n_sets * design.sample.y)
    mu, pulls = special.expit(x @ model.design_beta), x @ covariance
    weight = mu * (1 - mu)
    gain = weight / (1 - weight * (pulls * x).sum(axis=1)).clip(min=1e-3)
    tolerance = TOLERANCE if design.n_patterns < MANY_PATTERNS else TOLERANCE_IF_MANY
    beta, moving = np.tile(model.design_beta, (len(x), 1)), np.arange(len(x))
    for iteration in range(MAX_ITERATIONS):
        own = x[moving]
        score = -own * (hit[moving] - special.expit((own * beta[moving]).sum(axis=1)))[:, None]
        if iteration:  # The full score is zero at the full fit.
            fitted = trials[:, None] * special.expit(design.x @ beta[moving].T)
            score += (design.x.T @ (hits[:, None] - fitted)).T
        step = score @ covariance + pulls[moving] * (gain[moving] * (pulls[moving] * score).sum(axis=1))[:, None]
        beta[moving] += step
        moving = moving[np.abs(step).max(axis=1, initial=0) > tolerance]
        if not len(moving):
            break
    return beta, np.isin(np.arange(len(x)), moving)


def _batches(design: Design, count: int) -> Iterator[Array]:
    numbers_each = max(len(design.owner) * design.patterns.n_cells(YEAR), min(design.n_patterns, MANY_PATTERNS))
    yield from np.array_split(np.arange(count), -(-count * numbers_each // BATCH_NUMBERS))
