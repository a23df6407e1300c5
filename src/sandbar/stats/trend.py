"""A trend is the change in an index over some of its years, with limits that allow for the noise between years.

With y the log of a year's estimate and v = ln(1 + CV^2), the model is a random-effects meta-regression:

    y = a + b x + u + e,    Var(e) = v,    Var(u) = tau^2, estimated by REML.

The standard error of b is that of Knapp and Hartung (2003), but never less than the plain one. This is metafor's
`rma(test = "adhoc")`. The change is exp(b) - 1.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from sandbar.errors import InputError

Array = NDArray[np.float64]

MIN_YEARS = 4
# The periods that are compared have this many years with an estimate, or half of all if that is less.
YEARS_IN_PERIOD = 5
CONFIDENCE = 0.95
# A CV of zero would give its year an infinite weight.
MIN_VARIANCE = 1e-12

# tau^2 is first sought on a grid, because the restricted likelihood can have two peaks, and then by bisection.
GRID_POINTS = 40
BISECTIONS = 40

YEAR_COLUMNS = ["first_year", "earlier_last_year", "later_first_year", "last_year"]
COLUMNS = ["measure", "change", "lcl", "ucl", *YEAR_COLUMNS]


class Slope(NamedTuple):
    """This is the last coefficient of a meta-regression, with its 95% limits."""

    estimate: float
    lower: float
    upper: float


def trends(frame: pd.DataFrame) -> pd.DataFrame:
    """Returns the `annual`, `overall` and `recent` change of a series with the columns `year`, `estimate` and `cv`.

    `annual` is the change for each calendar year. `overall` sets the last years against the first, and `recent`
    against those just before them. A `change` of 0.25 is a rise of 25%, and `lcl` and `ucl` are its 95% limits.
    The earlier period runs from `first_year` to `earlier_last_year`, and the later from `later_first_year` to
    `last_year`. Years without a positive estimate and a CV are left out, and fewer than four years have no trend.
    """
    series = _usable_years(frame)
    years = series["year"].to_numpy(int)
    y = np.log(series["estimate"].to_numpy())
    v = log_variance(series["cv"].to_numpy())

    rows = []
    if len(years) >= MIN_YEARS:
        annual = meta_regression(y, v, years - years.mean())
        rows.append(_row("annual", annual) | {"first_year": years[0], "last_year": years[-1]})

        k = min(YEARS_IN_PERIOD, len(years) // 2)
        later = np.arange(len(years) - k, len(years))
        for measure, earlier in {"overall": np.arange(k), "recent": later - k}.items():
            both = np.concatenate([earlier, later])
            slope = meta_regression(y[both], v[both], np.repeat([0.0, 1.0], k))
            ends = years[[earlier[0], earlier[-1], later[0], later[-1]]]
            rows.append(_row(measure, slope) | dict(zip(YEAR_COLUMNS, ends, strict=True)))

    types = {"measure": str, "change": float, "lcl": float, "ucl": float} | dict.fromkeys(YEAR_COLUMNS, "Int64")
    return pd.DataFrame(rows, columns=COLUMNS).astype(types)


def log_variance(cv: Array) -> Array:
    """Returns the variance of the log of a lognormal estimate."""
    return np.maximum(np.log1p(cv**2), MIN_VARIANCE)


def meta_regression(y: Array, v: Array, *columns: Array) -> Slope:
    """Regresses y, whose sampling variances are v, on an intercept and some columns. It reports on the last."""
    design = np.column_stack([np.ones(len(y)), *columns])
    fit = _WeightedFit(y, v + _reml_tau_squared(y, v, design), design)
    df = len(y) - design.shape[1]
    residual_mean_square = fit.weighted_rss / df
    standard_error = np.sqrt(fit.covariance[-1, -1] * max(1, residual_mean_square))
    margin = special.stdtrit(df, (1 + CONFIDENCE) / 2) * standard_error
    return Slope(fit.beta[-1], fit.beta[-1] - margin, fit.beta[-1] + margin)


class _WeightedFit:
    """This is the weighted least-squares fit at one value of tau^2."""

    def __init__(self, y: Array, variances: Array, design: Array) -> None:
        self._weights = 1 / variances
        self._weighted_design = design * self._weights[:, None]
        self._information = design.T @ self._weighted_design
        self.covariance = np.linalg.inv(self._information)
        self.beta = self.covariance @ (self._weighted_design.T @ y)
        self._residuals = y - design @ self.beta
        self.weighted_rss = self._weights @ self._residuals**2

    def reml_criterion(self) -> float:
        """Returns minus twice the restricted log-likelihood, without its constant."""
        return -np.log(self._weights).sum() + np.linalg.slogdet(self._information)[1] + self.weighted_rss

    def reml_gradient(self) -> float:
        """Returns the criterion's derivative in tau^2: tr(P) - y'PPy, where P = W - WX (X'WX)^-1 X'W."""
        trace = self._weights.sum() - np.sum(self.covariance * (self._weighted_design.T @ self._weighted_design))
        return trace - np.sum((self._weights * self._residuals) ** 2)


def _reml_tau_squared(y: Array, v: Array, design: Array) -> float:
    # No residual variance can be above the sum of squares about the mean.
    largest = len(y) * np.var(y) + v.max()
    grid = np.concatenate([[0], np.geomspace(1e-4 * v.min(), largest, GRID_POINTS)])
    best = int(np.argmin([_WeightedFit(y, v + tau_squared, design).reml_criterion() for tau_squared in grid]))
    low = grid[max(best - 1, 0)]
    high = grid[min(best + 1, GRID_POINTS)]
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        if _WeightedFit(y, v + middle, design).reml_gradient() > 0:
            high = middle
        else:
            low = middle
    return low


def _usable_years(frame: pd.DataFrame) -> pd.DataFrame:
    names = ["year", "estimate", "cv"]
    for name in names:
        if name not in frame:
            raise InputError(f"the data frame has no column '{name}'; a trend needs year, estimate and cv")
    try:
        series = frame[names].astype(float)
    except (TypeError, ValueError):
        raise InputError("year, estimate and cv must be numbers") from None
    is_usable = np.isfinite(series).all(axis=1) & (series["estimate"] > 0) & (series["cv"] >= 0)
    series = series[is_usable].sort_values("year")
    repeated = series["year"][series["year"].duplicated()]
    if len(repeated):
        raise InputError(f"the year {repeated.iloc[0]:.0f} has two estimates; give one series at a time")
    return series


def _row(measure: str, slope: Slope) -> dict[str, object]:
    with np.errstate(over="ignore"):
        change, lcl, ucl = np.expm1(slope)
    return {"measure": measure, "change": change, "lcl": lcl, "ucl": ucl}
