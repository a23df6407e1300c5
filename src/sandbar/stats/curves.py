"""The columns of a continuous factor: a line, a polynomial or a natural spline, free of its zero and unit."""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray


class Columns(NamedTuple):
    values: NDArray[Any]
    # values = [1, own columns] @ recipe, the own columns being plain powers or the spline's basis.
    recipe: NDArray[Any]
    labels: list[str]
    at: Callable[[NDArray[Any]], NDArray[Any]]  # the same columns at other values of the covariate


@dataclass(frozen=True)
class Curve:
    degree: int = 1
    knots: tuple[float, ...] = ()  # of a spline, the two ends included
    pivot: float = 0.0  # the value at which random slopes leave the response alone

    @classmethod
    def of(cls, x: NDArray[Any], degree: int = 1, spline: int | None = None) -> Self:
        # Tied quantiles make one knot, so a covariate with few values gets fewer columns.
        knots = np.unique(np.quantile(x, np.linspace(0, 1, spline + 1))) if spline else np.empty(0)
        return cls(degree, tuple(knots) if len(knots) > 2 else ())

    def columns(self, x: NDArray[Any], weights: NDArray[Any], is_centred: bool = True) -> Columns:
        # The mean of equal values can differ from them by rounding, which scaling would blow up.
        centre = (np.average(x, weights=weights) if np.ptp(x) else x[0]) if is_centred else 0.0
        own = self._spline(x) if self.knots else self._powers(x, weights, centre)
        if not is_centred:
            return own
        means = weights @ own.values / weights.sum()
        own.recipe[0] -= means
        return Columns(own.values - means, own.recipe, own.labels, lambda other: own.at(other) - means)

    def random_slope(self, x: NDArray[Any], weights: NDArray[Any]) -> Columns:
        """A straight line, even of a curved factor."""
        return Curve()._powers(x, weights, self.pivot)

    def _powers(self, x: NDArray[Any], weights: NDArray[Any], centre: float) -> Columns:
        scale = np.sqrt(np.average((x - centre) ** 2, weights=weights)) or 1.0
        powers = range(1, self.degree + 1)
        recipe = np.zeros((self.degree + 1, self.degree))
        for power in powers:
            for own in range(power + 1):
                recipe[own, power - 1] = comb(power, own) * (-centre) ** (power - own) / scale**power
        labels = [f"degree {power}" for power in powers] if self.degree > 1 else [""]

        def at(other: NDArray[Any]) -> NDArray[Any]:
            return np.column_stack([((other - centre) / scale) ** power for power in powers])

        return Columns(at(x), recipe, labels, at)

    def _spline(self, x: NDArray[Any]) -> Columns:
        """The basis of R's ns(): cubic B-splines, less the first, with no curvature at either end."""
        from scipy.interpolate import BSpline

        low, span = self.knots[0], self.knots[-1] - self.knots[0]
        knots = np.pad((np.array(self.knots) - low) / span, 3, "edge")
        splines = BSpline(knots, np.eye(len(knots) - 4)[:, 1:], 3)
        straight_at_ends = np.linalg.qr(splines([0, 1], nu=2).T, mode="complete")[0][:, 2:]
        width = straight_at_ends.shape[1]

        def at(other: NDArray[Any]) -> NDArray[Any]:
            inside = ((other - low) / span).clip(0, 1)
            beyond = ((other - low) / span - inside)[:, None]
            return (splines(inside) + (beyond * splines(inside, nu=1) if beyond.any() else 0)) @ straight_at_ends

        return Columns(at(x), np.eye(width + 1)[:, 1:], [f"spline {column + 1}" for column in range(width)], at)
