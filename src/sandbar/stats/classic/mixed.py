"""Models with random terms: REML if normal, restricted pseudo-likelihood if binomial."""

from collections.abc import Mapping

import numpy as np

from sandbar.errors import ConvergenceError
from sandbar.stats.classic.fit import ModelFit
from sandbar.stats.classic.fixed import is_separated, linearize, starting_eta
from sandbar.stats.classic.reml import CrossProducts, Reml
from sandbar.stats.contrasts import log_scale
from sandbar.stats.design import Design, cross_product
from sandbar.stats.sample import Array

MAX_ITERATIONS = 200
ETA_TOLERANCE = 1e-7


def fit_mixed(design: Design, is_scale_fixed: bool, start: Array | None, start_ratios: Mapping[str, float]) -> ModelFit:
    """`start` and `start_ratios` come from a nearby model, if there is one."""
    sample = design.sample
    terms = [block.term for block in design.by_width]
    ratios = np.array([start_ratios[term] for term in terms]) if set(terms) <= set(start_ratios) else None
    if sample.is_binomial:
        solver, eta = _pseudo_likelihood(design, is_scale_fixed, start, ratios)
    else:
        solver, eta = _solve(design, sample.y, sample.trials, False, ratios, tolerance=1e-12)
    found = dict(zip(terms, solver.point.ratios.tolist(), strict=True))
    return ModelFit(
        design,
        solver.point.solution[: design.rank],
        solver.unscaled_covariance(),
        solver.scale,
        solver.is_scale_fixed,
        eta,
        solver.point.rss,
        solver.point.criterion - 2 * log_scale(design),
        {block.term: found[block.term] for block in design.random},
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
        moved, eta, ratios = (np.abs(updated - eta) / np.maximum(1, np.abs(eta))).max(), updated, solver.point.ratios
        if is_separated(design, eta):
            break
        if moved < ETA_TOLERANCE:
            return solver, eta
    raise ConvergenceError("the pseudo-likelihood did not converge")


def _solve(
    design: Design,
    response: Array,
    weights: Array,
    is_scale_fixed: bool,
    ratios: Array | None,
    tolerance: float,
) -> tuple[Reml, Array]:
    sample, narrow, wide = design.sample, design.narrow, design.wide
    group_weights = weights * sample.n_rows
    totals, responses = design.total(group_weights), design.total(group_weights * response)
    by_response, squares = narrow.T @ responses, group_weights @ response**2 + sample.within_ss.sum()
    products = CrossProducts(
        narrow=np.vstack([np.c_[cross_product(narrow, totals), by_response], np.r_[by_response, squares]]),
        crossed=np.c_[cross_product(narrow, totals, wide), wide.T @ responses],
        wide=wide.power(2).T @ totals,
        log_weights=float(sample.n_rows @ np.log(weights)),
        n=sample.n,
    )
    solver = Reml(products, design.rank, [block.width for block in design.by_width[1:]], is_scale_fixed)
    solver.solve(ratios, tolerance)
    return solver, (narrow @ solver.point.solution + wide @ solver.wide_effects())[design.pattern_of_group]
