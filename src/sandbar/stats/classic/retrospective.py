"""Refits without the last years, and Mohn's rho."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sandbar.errors import SandbarError, TooLittleDataError
from sandbar.stats.classic.combine import combine
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.method import YEAR, Method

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
    fits: Mapping[str, SubmodelFit], full: pd.DataFrame, n_by_year: pd.Series, method: Method
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The series of each peel, and a row for each peel with its relative difference or why it has none."""
    series, peels = [], []
    for peel, year in enumerate(n_by_year.index[::-1][: method.retrospective], start=1):
        row = {"peel": peel, "first_year_removed": year}
        try:
            peeled = combine(_refit_before(fits, year), method, int(n_by_year[n_by_year.index < year].sum()))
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
    mine = peeled["estimate"].to_numpy()[np.isin(peeled[YEAR], full[YEAR])]
    theirs = full["estimate"].to_numpy()[np.isin(full[YEAR], peeled[YEAR])]
    return float((mine[-1] / mine.mean()) / (theirs[-1] / theirs.mean()) - 1) if len(mine) else np.nan


def _refit_before(fits: Mapping[str, SubmodelFit], year: int) -> dict[str, SubmodelFit]:
    refits = {}
    for name, fit in reversed(list(fits.items())):
        remaining = fit.part.sample.variables.column(YEAR) < year
        part = fit.part.take(remaining)
        if name == "positive" and part.sample.variables.n_cells(YEAR) < 2:
            raise TooLittleDataError("fewer than two years with an estimate remain")
        if remaining.any():
            refits[name] = fit.refit(part, remaining)
            model = refits[name].model
            if model and not model.is_scale_fixed and model.design.denominator_df(YEAR) < 1:
                raise TooLittleDataError(f"the {name} submodel has no degrees of freedom left")
    return refits
