"""A continuous factor enters a model as a line, a polynomial or a natural spline.

Its columns are centred and scaled, so that no fit depends on the zero or the unit of the factor.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

SPLINE_DEGREE = 3


class Columns(NamedTuple):
    """These are the columns that one covariate gives a design matrix.

    The raw columns are the plain powers of the covariate, or the basis of its spline. The columns that are fitted
    are a linear function of them: values = [1, raw columns] @ recipe.
    """

    # The shape is (rows, columns).
    values: NDArray[Any]
    # The shape is (1 + columns, columns). The first row holds the constants.
    recipe: NDArray[Any]
    labels: list[str]
    # Gives the same columns at other values of the covariate.
    evaluate: Callable[[NDArray[Any]], NDArray[Any]]


@dataclass(frozen=True)
class Curve:
    """A curve is the shape of a covariate's effect: a spline if it has knots, and otherwise a polynomial."""

    degree: int = 1
    # The knots include the two ends.
    knots: tuple[float, ...] = ()
    # Random slopes turn about this value of the covariate, so they have no effect there.
    pivot: float = 0.0

    @classmethod
    def of(cls, x: NDArray[Any], degree: int = 1, spline: int | None = None) -> Self:
        """Returns a polynomial, or a spline of `spline` columns with knots at equally spaced quantiles of x."""
        if not spline:
            return cls(degree)
        # Tied quantiles make one knot, so a covariate with few values gets fewer columns.
        knots = np.unique(np.quantile(x, np.linspace(0, 1, spline + 1)))
        has_inner_knot = len(knots) > 2
        if not has_inner_knot:
            return cls(degree)
        return cls(degree, tuple(knots))

    def columns(self, x: NDArray[Any], weights: NDArray[Any], is_centred: bool = True) -> Columns:
        """Returns the columns of a fixed term. If they are centred, each has a weighted mean of zero."""
        if self.knots:
            columns = _natural_spline(x, self.knots)
        elif is_centred:
            columns = _polynomial(x, weights, self.degree, centre=_mean(x, weights))
        else:
            columns = _polynomial(x, weights, self.degree, centre=0.0)
        if is_centred:
            return _centred(columns, weights)
        return columns

    def random_slope(self, x: NDArray[Any], weights: NDArray[Any]) -> Columns:
        """Returns the column of a random slope, which is a straight line even where the factor is curved."""
        return _polynomial(x, weights, degree=1, centre=self.pivot)


def _mean(x: NDArray[Any], weights: NDArray[Any]) -> float:
    # The mean of equal values can differ from them by rounding, which scaling would blow up.
    if np.ptp(x) == 0:
        return x[0]
    return np.average(x, weights=weights)


def _centred(columns: Columns, weights: NDArray[Any]) -> Columns:
    """Returns the columns less their weighted means."""
    means = weights @ columns.values / weights.sum()
    recipe = columns.recipe.copy()
    recipe[0] -= means

    def evaluate(x: NDArray[Any]) -> NDArray[Any]:
        return columns.evaluate(x) - means

    return Columns(columns.values - means, recipe, columns.labels, evaluate)


def _polynomial(x: NDArray[Any], weights: NDArray[Any], degree: int, centre: float) -> Columns:
    """Returns the powers of (x - centre) / scale, where the scale is the root mean square of x about the centre."""
    scale = np.sqrt(np.average((x - centre) ** 2, weights=weights))
    if scale == 0:
        scale = 1.0
    powers = range(1, degree + 1)

    # By the binomial theorem, ((x - c) / s)^p is the sum over k of C(p, k) (-c)^(p - k) x^k / s^p.
    recipe = np.zeros((degree + 1, degree))
    for power in powers:
        for k in range(power + 1):
            recipe[k, power - 1] = comb(power, k) * (-centre) ** (power - k) / scale**power

    # The one column of a straight line needs no label.
    labels = [""]
    if degree > 1:
        labels = [f"degree {power}" for power in powers]

    def evaluate(new_x: NDArray[Any]) -> NDArray[Any]:
        standardized = (new_x - centre) / scale
        return np.column_stack([standardized**power for power in powers])

    return Columns(evaluate(x), recipe, labels, evaluate)


def _natural_spline(x: NDArray[Any], knots: tuple[float, ...]) -> Columns:
    """Returns the basis of R's ns(): the cubic B-splines, less the first, with no curvature at either end."""
    from scipy.interpolate import BSpline

    # The splines are built on the interval from 0 to 1, with the knot at each end repeated.
    lowest = knots[0]
    span = knots[-1] - knots[0]
    unit_knots = np.pad((np.array(knots) - lowest) / span, SPLINE_DEGREE, "edge")
    n_splines = len(unit_knots) - SPLINE_DEGREE - 1
    # The B-splines sum to one, so beside an intercept the first is redundant.
    all_but_first = np.eye(n_splines)[:, 1:]
    splines = BSpline(unit_knots, all_but_first, SPLINE_DEGREE)

    # The columns of Q after the first two span the combinations whose second derivative is zero at both ends.
    curvature_at_ends = splines([0, 1], nu=2)
    q, _ = np.linalg.qr(curvature_at_ends.T, mode="complete")
    straight_at_ends = q[:, 2:]
    n_columns = straight_at_ends.shape[1]

    def evaluate(new_x: NDArray[Any]) -> NDArray[Any]:
        unit_x = (new_x - lowest) / span
        inside = unit_x.clip(0, 1)
        basis = splines(inside)
        # Beyond an end, a natural spline goes on along its tangent.
        distance_beyond = (unit_x - inside)[:, None]
        if distance_beyond.any():
            basis = basis + distance_beyond * splines(inside, nu=1)
        return basis @ straight_at_ends

    recipe = np.eye(n_columns + 1)[:, 1:]
    labels = [f"spline {column + 1}" for column in range(n_columns)]
    return Columns(evaluate(x), recipe, labels, evaluate)
