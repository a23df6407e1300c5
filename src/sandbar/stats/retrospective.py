"""Refits without the last years, and Mohn's rho."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sandbar.errors import SandbarError, TooLittleDataError
from sandbar.stats.combine import combine
from sandbar.stats.design import Design
from sandbar.stats.method import YEAR, Method
from sandbar.stats.models import fit_design
from sandbar.stats.sample import Array
from sandbar.stats.selection import Selection

SERIES_COLUMNS = [
    "peel",
    YEAR,
    "presence",
    "positive_mean",
    "estimate",
    "cv",
    "lcl",
    "ucl",
    "scaled",
    "scaled_lcl",
    "scaled_ucl",
]


def peel_back(
    selections: Sequence[Selection], full: pd.DataFrame, sampled_years: Array, method: Method
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The series of each peel, and a row for each peel with its relative difference or why it has none."""
    series, peels = [], []
    for peel, year in enumerate(sampled_years[::-1][: method.retrospective], start=1):
        row = {"peel": peel, "first_year_removed": year}
        try:
            peeled = _refit_before(selections, year, method)
        except SandbarError as error:
            peels.append(row | {"message": str(error)})
            continue
        series.append(peeled.assign(peel=peel))
        peels.append(row | {"relative_difference": relative_difference(peeled, full)})
    table = pd.concat(series, ignore_index=True) if series else pd.DataFrame()
    columns = ["peel", "first_year_removed", "relative_difference", "message"]
    return table.reindex(columns=SERIES_COLUMNS), pd.DataFrame(peels, columns=columns)


@np.errstate(invalid="ignore", divide="ignore")
def relative_difference(peeled: pd.DataFrame, full: pd.DataFrame) -> float:
    """In the peel's last year with an estimate, with both series scaled over the peel's years."""
    mine = peeled["estimate"].to_numpy()
    theirs = full["estimate"].to_numpy()[np.isin(full[YEAR], peeled[YEAR])]
    return float((mine[-1] / mine.mean()) / (theirs[-1] / theirs.mean()) - 1)


def _refit_before(selections: Sequence[Selection], year: int, method: Method) -> pd.DataFrame:
    fits = {}
    for chosen in reversed(selections):
        remaining = chosen.part.sample.variables.column(YEAR) < year
        sample = chosen.part.sample.take(remaining)
        if chosen.part.name == "positive" and len(np.unique(sample.variables.codes[YEAR])) < 2:
            raise TooLittleDataError("fewer than two years with an estimate remain")
        if not remaining.any():
            continue
        design = Design(sample, chosen.fixed, chosen.random)
        if design.denominator_df(YEAR) < 1 and not chosen.part.is_scale_fixed:
            raise TooLittleDataError(f"the {chosen.part.name} submodel has no degrees of freedom left")
        start, ratios = chosen.fit.eta[remaining], chosen.fit.variance_ratios
        fits[chosen.part.name] = fit_design(design, chosen.part.is_scale_fixed, start, ratios)
    return combine(fits, method)
