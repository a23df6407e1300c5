"""A curve of the presence submodel that has no usable estimate is fitted with a penalty.

A curve here is the effect of a factor with a `spline`, or with a `degree` above 1. If nothing is ever caught in the
shallows, the likelihood keeps rising as the curve of depth falls there, and has no maximum. A normal prior gives it
one (Gelman et al. 2008). With c the sum of the curves at each set, the log likelihood loses

    (the variance of c over the sets) / (2 sd^2) = b'P b / 2.

This depends neither on the unit of a factor nor on the basis of its spline. Year and the other terms are free. A
straight line is free too: it has no estimate only if its factor foretells every catch, which the user should hear of.
"""

from copy import copy

import numpy as np

from sandbar.stats.design import Design
from sandbar.stats.matrices import cross_product
from sandbar.stats.sample import Array

# This is in logits. It is small because a year's mean is a mean of logits, so that a curve which plunges in the
# shallows takes the level of the whole index down with it. The depths with catches have data enough to outweigh it.
PENALTY_SD = 1.0
# An estimate can be finite and yet of no use. That is so if the root mean square, over the sets, of the curves'
# standard error is above this many logits.
MAX_CURVE_SE = 5.0


def curve_columns(design: Design) -> dict[str, Array]:
    """Returns the positions, among the kept columns, of each term that has a curved factor."""
    block_of_kept = design.block_of_column[design.kept]
    columns = {}
    for position, block in enumerate(design.fixed):
        if any(len(covariate.labels) > 1 for covariate in block.covariates.values()):
            columns[block.term] = np.flatnonzero(block_of_kept == position)
    return columns


def with_penalty(design: Design, sd: float) -> Design:
    """Returns the same design with its curves penalized."""
    penalized = copy(design)
    penalized.penalty = _covariance_of_curve_columns(design) / sd**2
    return penalized


def has_usable_curves(design: Design, covariance: Array) -> bool:
    """Says whether the data hold the curves in place, given the covariance of a fit's coefficients."""
    mean_variance = np.sum(covariance * _covariance_of_curve_columns(design))
    return bool(mean_variance <= MAX_CURVE_SE**2)


def _covariance_of_curve_columns(design: Design) -> Array:
    """Returns the covariance of the columns over the sets, (rank, rank), with zeros outside the curves' columns."""
    n_sets = design.sum_by_pattern(design.sample.n_sets)
    share_of_sets = n_sets / n_sets.sum()
    columns = np.concatenate(list(curve_columns(design).values()))
    x = design.x[:, columns]
    means = x.T @ share_of_sets
    covariance = np.zeros((design.rank, design.rank))
    covariance[np.ix_(columns, columns)] = cross_product(x, share_of_sets) - np.outer(means, means)
    return covariance
