"""Models with random terms: REML if normal, restricted pseudo-likelihood if binomial."""

from collections.abc import Mapping

import numpy as np

from sandbar.errors import ConvergenceError
from sandbar.stats.design import Design, cross_product
from sandbar.stats.fit import ModelFit
from sandbar.stats.fixed import linearize, starting_eta
from sandbar.stats.reml import CrossProducts, Reml
from sandbar.stats.sample import Array

MAX_ITERATIONS = 200
ETA_TOLERANCE = 1e-7
# A probability within 1e-13 of 0 or 1 means that the linear predictor is running away.
ETA_LIMIT = 30


def fit_mixed(design: Design, is_scale_fixed: bool, start: Array | None, start_ratios: Mapping[str, float]) -> ModelFit:
    """`start` and `start_ratios` come from a nearby model, if there is one."""
    sample = design.sample
    terms = [block.term for block in design.random]
    ratios = np.array([start_ratios[term] for term in terms]) if set(terms) <= set(start_ratios) else None
    if sample.is_binomial:
        solver, eta = _pseudo_likelihood(design, is_scale_fixed, start, ratios)
    else:
        solver, eta = _solve(design, sample.y, sample.trials, False, ratios, tolerance=1e-12)
    return ModelFit(
        design,
        solver.coefficients()[: design.rank],
        solver.unscaled_covariance(),
        solver.scale,
        solver.is_scale_fixed,
        eta,
        solver.point.rss,
        solver.point.criterion,
        dict(zip(terms, solver.point.ratios.tolist(), strict=True)),
    )


def _pseudo_likelihood(
    design: Design, is_scale_fixed: bool, start: Array | None, ratios: Array | None
) -> tuple[Reml, Array]:
    eta = starting_eta(design.sample) if start is None else start
    moved = 1.0
    for _ in range(MAX_ITERATIONS):
        response, weights = linearize(design.sample, eta)
        # Pseudo-data that is still moving is not worth solving more exactly than it moves.
        solver, updated = _solve(design, response, weights, is_scale_fixed, ratios, min(moved, 0.1))
        moved, eta, ratios = np.abs(updated - eta).max(), updated, solver.point.ratios
        if moved < ETA_TOLERANCE:
            return solver, eta
        if np.abs(eta).max() > ETA_LIMIT:
            break
    raise ConvergenceError("the pseudo-likelihood did not converge")


def _solve(
    design: Design,
    response: Array,
    weights: Array,
    is_scale_fixed: bool,
    ratios: Array | None,
    tolerance: float,
) -> tuple[Reml, Array]:
    sample = design.sample
    group_weights = weights * sample.n_rows
    products = CrossProducts(
        columns=cross_product(design.xz, design.total(group_weights)),
        columns_by_response=design.xz.T @ design.total(group_weights * response),
        response=group_weights @ response**2 + sample.within_ss.sum(),
        log_weights=float(sample.n_rows @ np.log(weights)),
        n=sample.n,
    )
    solver = Reml(products, design.rank, [block.width for block in design.random], is_scale_fixed)
    solver.solve(ratios, tolerance)
    return solver, (design.xz @ solver.coefficients())[design.pattern_of_group]
