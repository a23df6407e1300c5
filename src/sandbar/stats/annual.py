"""The table of estimates has a row for every calendar year, and says why a year has no estimate."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from sandbar.stats.method import YEAR


def count_by_year(data: pd.DataFrame) -> pd.DataFrame:
    """Returns each sampled year's numbers of sets and of sets with a catch, and its plain mean CPUE."""
    year_of_set, years = pd.factorize(data[YEAR], sort=True)
    n_sets = np.bincount(year_of_set)
    n_positive = np.bincount(year_of_set, data["cpue"] > 0)
    total_cpue = np.bincount(year_of_set, data["cpue"])
    columns = {
        "n": n_sets,
        "n_positive": n_positive,
        "proportion_positive": n_positive / n_sets,
        "nominal_cpue": total_cpue / n_sets,
    }
    return pd.DataFrame(columns, index=years)


def annual_estimates(
    by_year: pd.DataFrame,
    excluded_years: Collection[int],
    series: pd.DataFrame,
    years_without_zeros: Collection[int],
) -> pd.DataFrame:
    """Joins the counts of `count_by_year` to the estimates, for each year from the first sampled to the last."""
    sampled_years = [*by_year.index, *excluded_years]
    calendar = pd.RangeIndex(min(sampled_years), max(sampled_years) + 1, name=YEAR)
    table = by_year.reindex(calendar)
    table = table.fillna({"n": 0, "n_positive": 0}).astype({"n": int, "n_positive": int})
    table = table.join(series.set_index(YEAR))

    # A year takes the first status whose condition holds.
    conditions = {
        "not_sampled": ~table.index.isin(sampled_years),
        "excluded": table["n"] == 0,
        "too_few_positives": table["estimate"].isna(),
        "all_positive": table.index.isin(years_without_zeros),
    }
    status = np.select(list(conditions.values()), list(conditions.keys()), default="estimated")
    table.insert(0, "status", status)
    return table.reset_index()
