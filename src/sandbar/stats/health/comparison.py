"""This module measures how far a refit moves an index, and says so in words.

An index is relative, so the two series are first brought to the same mean of logs, with each year weighted by the
inverse of its variance. A year's move is then the refit over the index, less 1.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from sandbar.errors import TooLittleDataError
from sandbar.stats.health.check import Grade
from sandbar.stats.method import YEAR
from sandbar.stats.sample import Array
from sandbar.stats.trend import log_variance, trends
from sandbar.words import year_ranges


class Threshold(NamedTuple):
    """A year has moved if it has risen or fallen by over this much, and by over this many of its standard errors."""

    rise: float
    fall: float
    standard_errors: float


CAUTION = Threshold(rise=0.2, fall=0.2, standard_errors=1.5)
# A year that the remedy lowers by a third was 50% too high.
SERIOUS = Threshold(rise=0.5, fall=1 / 3, standard_errors=2.0)
# A change of the median CV by this ratio is a caution.
CV_RATIO = 1.5
# A change of the overall trend by this ratio is serious, if it also takes the trend beyond its limits.
TREND_RATIO = 1.5


class Comparison:
    """This sets a refit beside the index, in the years that both have. Each has `year`, `estimate` and `cv`."""

    def __init__(self, index: pd.DataFrame, refit: pd.DataFrame) -> None:
        self._index = _estimated(index)
        self._refit = _estimated(refit)
        shared_years = self._index.index.intersection(self._refit.index)
        if len(shared_years) < 2:
            raise TooLittleDataError("fewer than two years with an estimate remain")
        self._years = shared_years.to_numpy()
        index = self._index.loc[shared_years]
        refit = self._refit.loc[shared_years]

        variances = log_variance(index["cv"].to_numpy())
        log_ratios = np.log(refit["estimate"] / index["estimate"]).to_numpy()
        self._log_difference_of_level = np.average(log_ratios, weights=1 / variances)
        self._log_moves = log_ratios - self._log_difference_of_level
        self._standard_errors = _standard_errors(variances, log_variance(refit["cv"].to_numpy()))
        self._cv_ratio = np.median(refit["cv"]) / max(np.median(index["cv"]), np.finfo(float).eps)

    @property
    def effect(self) -> float:
        """This is the largest relative move of a year."""
        return float(np.abs(np.expm1(self._log_moves)).max())

    @property
    def scaled_refit(self) -> pd.DataFrame:
        """This is the refit at the level of the scaled index, so that the two can be drawn together."""
        level = np.exp(self._log_difference_of_level) * self._index["estimate"].mean()
        return (self._refit["estimate"] / level).rename("scaled").reset_index()

    @property
    def grade(self) -> Grade:
        if self._has_moved(SERIOUS).any() or self._has_trend_moved:
            return "serious"
        if self._has_moved(CAUTION).any() or self._has_cv_moved:
            return "caution"
        return "note"

    def in_words(self) -> str:
        """Returns the predicate of a sentence, such as "lowers 2001-2004 by up to 40%"."""
        clauses = [self._moves_in_words()]
        if self._has_cv_moved:
            clauses.append(f"makes the CV {self._cv_ratio:.2g} times what it is")
        words = "; it ".join(clauses)
        if self.grade != "note" and self._overall_trends:
            before, after = map(_trend_in_words, self._overall_trends)
            if self._has_trend_moved or _direction(self._overall_trends[0]) != _direction(self._overall_trends[1]):
                words += f"; overall, {before} becomes {after}"
        return words

    def _moves_in_words(self) -> str:
        has_moved = self._has_moved(CAUTION)
        if not has_moved.any():
            # An upper bound must be rounded up.
            percent = max(math.ceil(100 * self.effect), 1)
            words = f"moves no year by more than {percent}%"
            if self.effect > CAUTION.rise:
                words += ", and none by much more than its error"
            return words
        clauses = []
        for verb, sign in (("raises", 1), ("lowers", -1)):
            moved_this_way = has_moved & (np.sign(self._log_moves) == sign)
            if moved_this_way.any():
                largest = np.abs(np.expm1(self._log_moves[moved_this_way])).max()
                by = "by" if moved_this_way.sum() == 1 else "by up to"
                years = year_ranges(self._years[moved_this_way], among=self._years)
                clauses.append(f"{verb} {years} {by} {largest:,.0%}")
        return ", and ".join(clauses)

    def _has_moved(self, threshold: Threshold) -> Array:
        moves = np.expm1(self._log_moves)
        is_large = (moves > threshold.rise) | (moves < -threshold.fall)
        return is_large & (np.abs(self._log_moves) > threshold.standard_errors * self._standard_errors)

    @property
    def _has_cv_moved(self) -> bool:
        return not 1 / CV_RATIO <= self._cv_ratio <= CV_RATIO

    @cached_property
    def _overall_trends(self) -> list[pd.Series]:
        """These are the overall trends of the index and of the refit, or none if the series is too short."""
        tables = [trends(series.loc[self._years].reset_index()) for series in (self._index, self._refit)]
        return [table.set_index("measure").loc["overall"] for table in tables if len(table)]

    @property
    def _has_trend_moved(self) -> bool:
        # A trend cannot move further than the years do, and most sensitivities are spared the regression.
        if np.ptp(self._log_moves) < np.log1p(CAUTION.rise) or not self._overall_trends:
            return False
        before, after = self._overall_trends
        ratio = (1 + after["change"]) / (1 + before["change"])
        is_beyond_limits = not before["lcl"] <= after["change"] <= before["ucl"]
        return is_beyond_limits and not 1 / TREND_RATIO <= ratio <= TREND_RATIO


def _standard_errors(index_variances: Array, refit_variances: Array) -> Array:
    """Returns the standard errors against which the moves of the years are judged.

    A fault can inflate its own year's variance, so the smaller of the two is taken. But a refit that is much less
    precise moves by chance alone, and by the difference of the two variances (Hausman 1978).
    """
    smaller = np.minimum(index_variances, refit_variances)
    return np.sqrt(np.maximum(smaller, refit_variances - index_variances))


def _estimated(series: pd.DataFrame) -> pd.DataFrame:
    has_estimate = (series["estimate"] > 0) & np.isfinite(series["estimate"]) & np.isfinite(series["cv"])
    return series.loc[has_estimate, [YEAR, "estimate", "cv"]].set_index(YEAR)


def _direction(trend: pd.Series) -> str | None:
    if trend["lcl"] > 0:
        return "rise"
    if trend["ucl"] < 0:
        return "fall"
    return None


def _trend_in_words(trend: pd.Series) -> str:
    direction = _direction(trend)
    if direction is None:
        return "no clear change"
    return f"a {direction} of {abs(trend['change']):,.0%}"
