"""Models with random terms: a normal one is fitted by REML, and a binomial one by restricted pseudo-likelihood.

`reml.py` defines the notation, and the words *wide* and *narrow*.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sandbar.errors import ConvergenceError
from sandbar.stats.classic.logistic import empirical_logits, is_separated, working_data
from sandbar.stats.classic.model_fit import ModelFit
from sandbar.stats.classic.reml import CrossProducts, RemlProblem, RemlSolution
from sandbar.stats.classic.reml_search import estimate_variance_ratios
from sandbar.stats.contrasts import log_determinant_of_scaling
from sandbar.stats.design import Design, cross_product
from sandbar.stats.sample import Array

# The relative error allowed in the variance ratios of a normal model.
REML_TOLERANCE = 1e-12
MAX_PSEUDO_LIKELIHOOD_ITERATIONS = 200
# Pseudo-likelihood has converged when no logit changes by this much, or by this share if it is beyond 1.
ETA_TOLERANCE = 1e-7
# The relative error allowed in the variance ratios while the logits are still far from their final values.
LOOSEST_REML_TOLERANCE = 0.1


class _RemlFit(NamedTuple):
    """A weighted linear mixed model at its REML estimates."""

    problem: RemlProblem
    solution: RemlSolution
    # X b + Z u, for each group.
    eta: Array


def fit_mixed(
    design: Design, is_scale_fixed: bool, start_eta: Array | None, start_ratios: Mapping[str, float]
) -> ModelFit:
    """Fits a model with random terms. The starting values are those of a similar model, if there is one."""
    sample = design.sample
    terms_wide_first = [block.term for block in design.random_widest_first]
    ratios = None
    if all(term in start_ratios for term in terms_wide_first):
        ratios = np.array([start_ratios[term] for term in terms_wide_first])

    if sample.is_binomial:
        fit = _fit_by_pseudo_likelihood(design, is_scale_fixed, start_eta, ratios)
    else:
        products = _cross_products(design, sample.y, weights=sample.trials)
        fit = _fit_by_reml(design, products, is_scale_fixed=False, start_ratios=ratios, tolerance=REML_TOLERANCE)

    solution = fit.solution
    ratio_of_term = dict(zip(terms_wide_first, solution.variance_ratios.tolist(), strict=True))
    return ModelFit(
        design=design,
        design_beta=solution.narrow_effects[: design.rank],
        design_covariance=fit.problem.unscaled_covariance(solution),
        scale=solution.scale,
        is_scale_fixed=fit.problem.is_scale_fixed,
        eta=fit.eta,
        pearson_chi_square=solution.rss,
        # ln|X'V^-1 X| depends on the units of the covariates, so their scaling is undone.
        m2_res_loglik=solution.criterion - 2 * log_determinant_of_scaling(design),
        variance_ratios={block.term: ratio_of_term[block.term] for block in design.random},
    )


def _fit_by_pseudo_likelihood(
    design: Design, is_scale_fixed: bool, start_eta: Array | None, start_ratios: Array | None
) -> _RemlFit:
    """Fits a binomial mixed model as SAS's GLIMMIX does (Wolfinger and O'Connell 1993).

    It linearizes the model about eta, random effects included, fits the working response by REML, and repeats.
    """
    eta = empirical_logits(design.sample) if start_eta is None else start_eta
    ratios = start_ratios
    eta_change = np.inf
    for _ in range(MAX_PSEUDO_LIKELIHOOD_ITERATIONS):
        working = working_data(design.sample, eta)
        products = _cross_products(design, working.response, working.weights)
        # A working response that is still changing is not worth fitting more exactly than it changes.
        tolerance = min(eta_change, LOOSEST_REML_TOLERANCE)
        fit = _fit_by_reml(design, products, is_scale_fixed, ratios, tolerance)

        eta_change = (np.abs(fit.eta - eta) / np.maximum(1, np.abs(eta))).max()
        eta = fit.eta
        ratios = fit.solution.variance_ratios
        if is_separated(design, eta):
            break
        if eta_change < ETA_TOLERANCE:
            return fit
    raise ConvergenceError("the pseudo-likelihood did not converge")


def _fit_by_reml(
    design: Design, products: CrossProducts, is_scale_fixed: bool, start_ratios: Array | None, tolerance: float
) -> _RemlFit:
    narrow_widths = [block.width for block in design.random_widest_first[1:]]
    problem = RemlProblem(products, design.rank, narrow_widths, is_scale_fixed)
    solution = estimate_variance_ratios(problem, start_ratios, tolerance)
    eta_by_pattern = design.narrow @ solution.narrow_effects + design.wide @ problem.wide_effects(solution)
    return _RemlFit(problem, solution, eta_by_pattern[design.pattern_of_group])


def _cross_products(design: Design, response: Array, weights: Array) -> CrossProducts:
    """Sums the data for REML. `response` is each group's mean y, and `weights` is the weight of one of its rows."""
    sample = design.sample
    group_weights = weights * sample.n_rows
    pattern_weights = design.sum_by_pattern(group_weights)
    weighted_response = design.sum_by_pattern(group_weights * response)

    # Each name spells its product: t is the narrow columns T, z the wide term Z_0, and w the weights W.
    twt = cross_product(design.narrow, pattern_weights)
    twt[: design.rank, : design.rank] += design.penalty
    twy = design.narrow.T @ weighted_response
    ywy = group_weights @ response**2 + sample.within_ss.sum()
    zwt = cross_product(design.narrow, pattern_weights, design.wide)
    zwy = design.wide.T @ weighted_response
    return CrossProducts(
        narrow=np.vstack([np.c_[twt, twy], np.r_[twy, ywy]]),
        wide_by_narrow=np.c_[zwt, zwy],
        wide_diagonal=design.wide.power(2).T @ pattern_weights,
        sum_log_weights=float(sample.n_rows @ np.log(weights)),
        n_rows=sample.n,
    )
