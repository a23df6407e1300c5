"""Rows reduced to groups that every model treats alike, so that a fit costs groups and not sets."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sandbar.errors import InputError
from sandbar.stats.curves import Curve
from sandbar.stats.method import Factor

Array = NDArray[Any]


def group_ids(codes: Iterable[Array], size: int) -> tuple[Array, Array]:
    """Numbers the distinct combinations of codes in sorted order: each row's group, and a row of each."""
    ids, span = np.zeros(size, dtype=np.int64), 1
    for code in codes:
        width = int(code.max(initial=0)) + 1
        if span * width > 2**62:
            ids, span = _ranks(ids, span), size
        ids, span = ids * width + code, span * width
    ids = _ranks(ids, span)
    members = np.empty(ids.max(initial=-1) + 1, dtype=np.int64)
    members[ids[::-1]] = np.arange(size)[::-1]
    return ids, members


def _ranks(ids: Array, span: int) -> Array:
    if span > 8 * len(ids):
        return np.unique(ids, return_inverse=True)[1]
    # Counting beats sorting when few values are possible.
    return (np.cumsum(np.bincount(ids, minlength=span) > 0) - 1)[ids]


@dataclass(frozen=True)
class Variables:
    """Explanatory variables as integer codes into their sorted distinct values."""

    codes: dict[str, Array]
    values: dict[str, Array]
    curves: dict[str, Curve]  # of the continuous ones
    centres_slopes: bool = False  # even where that makes another model than the one written

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, factors: Mapping[str, Factor]) -> Self:
        codes, values, curves = {}, {}, {}
        for name, factor in factors.items():
            codes[name], distinct = pd.factorize(frame[name], sort=True)
            if (codes[name] < 0).any():
                raise InputError(f"'{name}' has missing values; remove those rows first")
            values[name] = np.asarray(distinct)
            if factor.type == "continuous":
                values[name] = finite_numbers(distinct, name)
                curves[name] = Curve.of(values[name][codes[name]], factor.degree, factor.spline)
        return cls(codes, values, curves)

    def centred(self, has_catch: Array) -> Self:
        """With slopes that turn about each covariate's mean, which no level without a catch may move."""
        counts = np.ones(len(has_catch), dtype=bool)
        for name in self.codes.keys() - self.curves.keys():
            counts &= np.bincount(self.codes[name], has_catch)[self.codes[name]] > 0
        curves = {}
        for name, curve in self.curves.items():
            values = self.column(name)[counts]
            curves[name] = replace(curve, pivot=values.mean() if np.ptp(values) else values[0])
        return replace(self, curves=curves, centres_slopes=True)

    def take(self, rows: Array) -> Self:
        return replace(self, codes={name: code[rows] for name, code in self.codes.items()})

    def column(self, name: str) -> Array:
        return self.values[name][self.codes[name]]

    def n_cells(self, *names: str) -> int:
        """How many combinations of these variables occur."""
        codes = [self.codes[name] for name in names]
        return len(group_ids(codes, len(codes[0]))[1])

    def is_finer(self, name: str, other: str) -> bool:
        """Whether the levels of one category split those of another variable."""
        return name not in self.curves and 1 < self.n_cells(other) < self.n_cells(name) == self.n_cells(name, other)


def finite_numbers(values: Any, name: str) -> Array:
    numbers = np.asarray(pd.to_numeric(values, errors="coerce"), dtype=float)
    if not np.isfinite(numbers).all():
        raise InputError(f"'{name}' must hold a finite number in every row")
    return numbers


@dataclass(frozen=True)
class Sample:
    """Groups of rows with the same variables and, if binomial, the same response."""

    variables: Variables
    y: Array
    n_rows: Array
    trials: Array  # of one row; 1 unless the rows are binomial cells
    within_ss: Array
    is_binomial: bool

    def take(self, groups: Array) -> "Sample":
        arrays = (self.y, self.n_rows, self.trials, self.within_ss)
        y, n_rows, trials, within_ss = (array[groups] for array in arrays)
        return Sample(self.variables.take(groups), y, n_rows, trials, within_ss, self.is_binomial)

    @property
    def n(self) -> int:
        return int(self.n_rows.sum())

    @property
    def n_sets(self) -> Array:
        return self.n_rows * self.trials


def normal_sample(variables: Variables, y: Array) -> tuple[Sample, Array]:
    """The sample, and each row's group."""
    ids, members = group_ids(variables.codes.values(), len(y))
    counts = np.bincount(ids).astype(float)
    means = np.bincount(ids, y) / counts
    within_ss = np.bincount(ids, (y - means[ids]) ** 2)
    return Sample(variables.take(members), means, counts, np.ones_like(counts), within_ss, False), ids


def binomial_sample(variables: Variables, hits: Array, trials: Array, as_cells: bool) -> tuple[Sample, Array]:
    """The sample, and each row's group. As cells, rows with the same variables become one row."""
    outcome = [] if as_cells else [hits.astype(np.int64), trials.astype(np.int64)]
    ids, members = group_ids([*variables.codes.values(), *outcome], len(hits))
    totals = np.bincount(ids, trials)
    n_rows = np.ones_like(totals) if as_cells else np.bincount(ids).astype(float)
    shares = np.bincount(ids, hits) / totals
    return Sample(variables.take(members), shares, n_rows, totals / n_rows, np.zeros_like(totals), True), ids
