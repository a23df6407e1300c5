"""A curve with no finite estimate is fitted with a penalty.

A curve is the effect of a covariate, whether it is a line, a polynomial or a spline. If nothing is ever caught in the
shallows, the likelihood keeps rising as the curve of depth falls there, and has no maximum. A weak normal prior gives
it one (Gelman et al. 2008). With c the sum of a predictor's curves at each set,

    penalty = (the variance of c over the sets) / (2 sd^2) = beta' P beta / 2

This depends neither on the unit of a covariate nor on the basis of its spline. Year and the other categories are free.
"""

from collections.abc import Sequence

import numpy as np

from sandbar.stats.design import Design
from sandbar.stats.matrices import cross_product, independent_columns
from sandbar.stats.sample import Array, Sample, Variables

# This is on the scale of the link. A curve may make a catch e^5, or 150, times rarer than usual at almost no cost.
PENALTY_SD = 5.0
# The size of a positive catch varies far less than the chance of one, so the second predictor's SD is this share of
# the first's. With the same SD, its curve runs wild where there is no positive catch to hold it.
SHARE_OF_SD_FOR_POSITIVES = 0.2


class PenalizedDesign(Design):
    """This design also keeps the columns of a curve that only the penalty determines.

    The positive catches need them: if none is in the shallows, they say nothing of the curve there. `all_sets` has
    the variables of every set in the likelihood, with a catch or not.

    Attributes:
        curve_covariance: The covariance of the kept columns over those sets, with zeros for the categories' columns.
    """

    def __init__(self, sample: Sample, fixed: Sequence[str], all_sets: Variables) -> None:
        super().__init__(sample, fixed)
        curve_blocks = [block for block in self.fixed if block.covariates]
        columns = self.rows_for(all_sets, curve_blocks)  # (n_sets, every fixed column)
        n_sets = columns.shape[0]
        means = columns.mean(axis=0)
        covariance = cross_product(columns, np.full(n_sets, 1 / n_sets)) - np.outer(means, means)

        self._gram = self._gram + sample.n * covariance
        self._sums_of_squares = np.maximum(self._sums_of_squares, np.diag(self._gram))
        self.kept = independent_columns(self._gram, self._sums_of_squares)
        self.x = self.matrix(self.fixed)[:, self.kept]
        self.rank = len(self.kept)
        self.curve_covariance = covariance[np.ix_(self.kept, self.kept)]


def curve_columns(design: Design) -> dict[str, Array]:
    """Returns the positions, among the kept columns, of each term that has a covariate."""
    block_of_kept = design.block_of_column[design.kept]
    columns = {}
    for position, block in enumerate(design.fixed):
        if block.covariates:
            columns[block.term] = np.flatnonzero(block_of_kept == position)
    return columns


def leaves_curve_undetermined(design: Design, terms: Sequence[str], all_sets: Variables) -> bool:
    """Tells whether some sets lie where the design's sample, such as the positive catches, says nothing of a curve."""
    if not curve_columns(design):
        return False
    rows = design.rows_for(all_sets)
    n_estimable = design.is_estimable(rows).sum()
    if n_estimable == rows.shape[0]:
        return False
    return PenalizedDesign(design.sample, terms, all_sets).is_estimable(rows).sum() > n_estimable


def largest_curve_se(design: Design, covariance: Array, all_sets: Variables) -> float:
    """Returns the largest standard error that any of a predictor's curves has at any set."""
    x = design.rows_for(all_sets)[:, design.kept]
    largest_variance = 0.0
    for columns in curve_columns(design).values():
        x_of_curve = x[:, columns].toarray()  # (n_sets, n_columns)
        variances = (x_of_curve @ covariance[np.ix_(columns, columns)] * x_of_curve).sum(axis=1)
        largest_variance = max(largest_variance, variances.max())
    return float(np.sqrt(largest_variance))
