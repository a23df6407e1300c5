"""Refits without the last years, and Mohn's rho."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from sandbar.errors import SandbarError
from sandbar.stats.method import YEAR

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
    full: pd.DataFrame, years: Sequence[int], series_before: Callable[[int], pd.DataFrame]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The series of each peel, and a row for each peel with its relative difference or why it has none."""
    series, peels = [], []
    for peel, year in enumerate(years, start=1):
        row: dict[str, object] = {"peel": peel, "first_year_removed": year}
        try:
            peeled = series_before(year)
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
