"""A retrospective analysis refits an index without its last years, to see whether new data revise the old estimates.

Each refit is called a peel: peel k lacks the last k sampled years. Mohn's rho (Mohn 1999) is the mean of the peels'
relative differences from the full series.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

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
PEEL_COLUMNS = ["peel", "first_year_removed", "relative_difference", "message"]


class Retrospective(NamedTuple):
    # There is a row for each peel and year with an estimate.
    series: pd.DataFrame
    # There is a row for each peel, with its relative difference or a message that says why it has none.
    peels: pd.DataFrame


def peel_back(full: pd.DataFrame, years: Sequence[int], series_before: Callable[[int], pd.DataFrame]) -> Retrospective:
    """Fits one peel for each of the `years`, which come latest first, and compares it with the `full` series."""
    series_by_peel = []
    peels = []
    for peel, year in enumerate(years, start=1):
        row: dict[str, object] = {"peel": peel, "first_year_removed": year}
        try:
            peeled = series_before(year)
        except SandbarError as error:
            row["message"] = str(error)
        else:
            row["relative_difference"] = relative_difference(peeled, full)
            series_by_peel.append(peeled.assign(peel=peel))
        peels.append(row)

    series = pd.DataFrame()
    if series_by_peel:
        series = pd.concat(series_by_peel, ignore_index=True)
    return Retrospective(series.reindex(columns=SERIES_COLUMNS), pd.DataFrame(peels, columns=PEEL_COLUMNS))


@np.errstate(invalid="ignore", divide="ignore")
def relative_difference(peeled: pd.DataFrame, full: pd.DataFrame) -> float:
    """Returns (peeled - full) / full in the last year that the two share, with each scaled over their shared years."""
    peeled_estimates = peeled["estimate"].to_numpy()[np.isin(peeled[YEAR], full[YEAR])]
    full_estimates = full["estimate"].to_numpy()[np.isin(full[YEAR], peeled[YEAR])]
    if len(peeled_estimates) == 0:
        return np.nan
    peeled_last = peeled_estimates[-1] / peeled_estimates.mean()
    full_last = full_estimates[-1] / full_estimates.mean()
    return float(peeled_last / full_last - 1)
