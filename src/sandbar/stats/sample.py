"""Rows that every model treats alike are gathered into groups, so that a fit's cost grows with groups and not sets.

A *set* is one deployment of the gear. A *row* is what a model counts as one observation, and a *group* holds the rows
that it cannot tell apart. In a binomial model, each set is one *trial*, which succeeds if the set has a catch.

Take five sets from the same year and region, two of them with a catch:

    the model                        rows               trials in a row    groups
    positive                         2, the catches     1                  1
    presence                         5, the sets        1                  2: the catches, and the zeros
    presence, with `data: cells`     1, a *cell*        5                  1, with y = 2/5

So a binomial cell adds up the sets that have the same value of every variable. Elsewhere in this package, a cell of
some variables is likewise one combination of their levels, such as 2001 in the north.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sandbar.errors import InputError
from sandbar.stats.curves import Curve
from sandbar.stats.method import Factor

Array = NDArray[Any]

# A key that combines several codes must fit in a signed 64-bit integer.
MAX_POSSIBLE_KEYS = 2**62
# With up to this many possible keys for each row, counting them is quicker than sorting the rows.
MAX_KEYS_PER_ROW_TO_COUNT = 8


class Groups(NamedTuple):
    """This divides rows into groups, which are numbered from zero."""

    group_of_row: Array
    # The position of the first row of each group.
    first_rows: Array


def group_rows(codes: Iterable[Array], size: int) -> Groups:
    """Groups `size` rows by their combination of codes. The groups are numbered in the sorted order of the codes."""
    # A row's codes are the digits of its key, each in a base of its own.
    keys = np.zeros(size, dtype=np.int64)
    n_possible = 1
    for code in codes:
        n_levels = int(code.max(initial=0)) + 1
        if n_possible * n_levels > MAX_POSSIBLE_KEYS:
            keys = _dense_ranks(keys, n_possible)
            n_possible = size
        keys = keys * n_levels + code
        n_possible *= n_levels
    group_of_row = _dense_ranks(keys, n_possible)

    n_groups = group_of_row.max(initial=-1) + 1
    first_rows = np.empty(n_groups, dtype=np.int64)
    # The last value written to a position stays, so writing the rows backwards leaves each group's first.
    first_rows[group_of_row[::-1]] = np.arange(size)[::-1]
    return Groups(group_of_row, first_rows)


def _dense_ranks(keys: Array, n_possible: int) -> Array:
    """Returns the position of each key among the sorted distinct keys, all of which are below `n_possible`."""
    if n_possible > MAX_KEYS_PER_ROW_TO_COUNT * len(keys):
        _, ranks = np.unique(keys, return_inverse=True)
        return ranks
    occurs = np.bincount(keys, minlength=n_possible) > 0
    rank_of_key = np.cumsum(occurs) - 1
    return rank_of_key[keys]


@dataclass(frozen=True)
class Variables:
    """The explanatory variables of some rows are held as integer codes into their sorted distinct values."""

    # For each variable, the code of each row.
    codes: dict[str, Array]
    # For each variable, the value of each code.
    values: dict[str, Array]
    # A curve is the shape of a continuous variable's effect: a straight line, a polynomial or a spline. A variable
    # that has one is called a covariate, and any other is a category.
    curves: dict[str, Curve]
    # Whether covariates are always measured from their means. That makes no difference to `gear + gear:depth`. But
    # `gear:depth` alone forces the gears' lines to meet: at a depth of zero as it is written, and at the mean depth
    # if it is centred. An index is centred, so that it does not depend on where a covariate's zero lies.
    centres_slopes: bool = False

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, factors: Mapping[str, Factor]) -> Self:
        """Encodes the columns of the frame that the factors name."""
        codes = {}
        values = {}
        curves = {}
        for name, factor in factors.items():
            code_of_row, distinct_values = pd.factorize(frame[name], sort=True)
            if (code_of_row < 0).any():
                raise InputError(f"'{name}' has missing values; remove those rows first")
            codes[name] = code_of_row
            if factor.type == "continuous":
                values[name] = finite_numbers(distinct_values, name)
                curves[name] = Curve.of(values[name][code_of_row], factor.degree, factor.spline)
            else:
                values[name] = np.asarray(distinct_values)
        return cls(codes, values, curves)

    def centred(self, has_catch: Array) -> Self:
        """Returns the same variables, with slopes that turn about the mean of each covariate.

        The mean leaves out the rows of any level without a catch, since adding such a level must not move an index.
        """
        is_in_mean = np.ones(len(has_catch), dtype=bool)
        for name in self.codes.keys() - self.curves.keys():
            level_of_row = self.codes[name]
            level_has_catch = np.bincount(level_of_row, has_catch) > 0
            is_in_mean &= level_has_catch[level_of_row]

        curves = {}
        for name, curve in self.curves.items():
            values = self.column(name)[is_in_mean]
            # The mean of equal values can differ from them by rounding.
            pivot = values.mean() if np.ptp(values) > 0 else values[0]
            curves[name] = replace(curve, pivot=pivot)
        return replace(self, curves=curves, centres_slopes=True)

    def take(self, rows: Array) -> Self:
        """Returns the variables of some rows. Each code keeps its meaning, even if no row is left with it."""
        return replace(self, codes={name: code[rows] for name, code in self.codes.items()})

    def column(self, name: str) -> Array:
        """Returns the value of a variable in each row."""
        return self.values[name][self.codes[name]]

    def n_cells(self, *names: str) -> int:
        """Counts the combinations of these variables' levels that occur. For one variable, those are its levels.

        Three years in two regions make 6, or 5 if one year missed a region.
        """
        codes = [self.codes[name] for name in names]
        cells = group_rows(codes, size=len(codes[0]))
        return len(cells.first_rows)

    def is_nested_in(self, name: str, other: str) -> bool:
        """Says whether a category is nested in another variable, as subarea is in region, and has more levels."""
        if name in self.curves:
            return False
        n_levels = self.n_cells(name)
        has_more_levels = 1 < self.n_cells(other) < n_levels
        return has_more_levels and self.n_cells(name, other) == n_levels


def finite_numbers(values: Any, name: str) -> Array:
    """Returns the values as floats, and refuses the column of that name if any is not a finite number."""
    numbers = np.asarray(pd.to_numeric(values, errors="coerce"), dtype=float)
    if not np.isfinite(numbers).all():
        raise InputError(f"'{name}' must hold a finite number in every row")
    return numbers


@dataclass(frozen=True)
class Sample:
    """A sample is the data of one model, as groups of rows. Each array has one value for each group.

    The rows of a group have the same variables and, in a binomial sample, the same response. A row is one set, or
    a binomial cell, which counts the sets with a catch among several.
    """

    variables: Variables
    # The mean response. In a binomial sample it is the share of the trials that succeeded.
    y: Array
    n_rows: Array
    # The number of sets in one row, which is 1 unless the rows are binomial cells.
    trials: Array
    # The sum of squares of the rows about their group's mean.
    within_ss: Array
    is_binomial: bool

    def take(self, groups: Array) -> "Sample":
        """Returns the sample of some groups, which are given by position or by a mask."""
        return Sample(
            variables=self.variables.take(groups),
            y=self.y[groups],
            n_rows=self.n_rows[groups],
            trials=self.trials[groups],
            within_ss=self.within_ss[groups],
            is_binomial=self.is_binomial,
        )

    @property
    def n(self) -> int:
        """This is the number of rows in all groups, from which degrees of freedom are counted."""
        return int(self.n_rows.sum())

    @property
    def n_sets(self) -> Array:
        """This is the number of sets in each group."""
        return self.n_rows * self.trials


class GroupedRows(NamedTuple):
    """This is a sample, with the way back from its groups to the rows that it was made from."""

    sample: Sample
    group_of_row: Array


def normal_sample(variables: Variables, y: Array) -> GroupedRows:
    """Groups the rows of a normal model, which needs only each group's size, mean and sum of squares."""
    group_of_row, first_rows = group_rows(variables.codes.values(), len(y))
    n_rows = np.bincount(group_of_row).astype(float)
    means = np.bincount(group_of_row, y) / n_rows
    deviations = y - means[group_of_row]
    sample = Sample(
        variables=variables.take(first_rows),
        y=means,
        n_rows=n_rows,
        trials=np.ones_like(n_rows),
        within_ss=np.bincount(group_of_row, deviations**2),
        is_binomial=False,
    )
    return GroupedRows(sample, group_of_row)


def binomial_sample(variables: Variables, hits: Array, trials: Array, as_cells: bool) -> GroupedRows:
    """Groups the rows of a binomial model, each of which has `hits` successes in `trials` trials.

    With `as_cells`, the rows with the same variables are added up, and count as one row.
    """
    codes = list(variables.codes.values())
    if not as_cells:
        codes.append(hits.astype(np.int64))
        codes.append(trials.astype(np.int64))
    group_of_row, first_rows = group_rows(codes, len(hits))

    total_hits = np.bincount(group_of_row, hits)
    total_trials = np.bincount(group_of_row, trials)
    n_rows = np.ones_like(total_trials) if as_cells else np.bincount(group_of_row).astype(float)
    sample = Sample(
        variables=variables.take(first_rows),
        y=total_hits / total_trials,
        n_rows=n_rows,
        trials=total_trials / n_rows,
        within_ss=np.zeros_like(total_trials),
        is_binomial=True,
    )
    return GroupedRows(sample, group_of_row)
