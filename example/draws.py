"""Random draws that come out at the papers' totals."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

SEEDS = Path(__file__).parents[1] / "dbt_project" / "seeds"
SANDBAR = "CARCHARHINUS PLUMBEUS"
DESCRIPTIVE = ["n", "n_positive", "proportion_positive", "nominal_cpue", "nominal_scaled"]

# Longitude and latitude along the inner and the outer edge of each region's shelf, roughly.
SHELVES = {
    "West Gulf": [
        (-97.1, 26.2, -96.4, 26.3),
        (-97.0, 27.5, -96.4, 27.2),
        (-95.4, 28.6, -95.3, 27.9),
        (-93.2, 29.4, -93.2, 27.9),
    ],
    "Central Gulf": [
        (-92.8, 29.3, -92.8, 27.9),
        (-91.0, 28.8, -91.0, 28.0),
        (-88.9, 28.8, -89.0, 28.5),
        (-88.2, 30.0, -88.2, 29.2),
    ],
    "East Gulf": [
        (-87.8, 30.1, -87.8, 29.3),
        (-85.5, 29.5, -85.9, 28.9),
        (-83.6, 29.2, -85.0, 28.0),
        (-81.9, 25.6, -84.2, 25.3),
    ],
    "Atlantic": [
        (-80.2, 27.8, -79.9, 27.8),
        (-81.1, 31.0, -79.9, 30.8),
        (-77.9, 33.6, -77.5, 32.9),
        (-75.3, 35.1, -74.9, 35.1),
    ],
}


def paper_table(name: str) -> pd.DataFrame:
    return pd.read_csv(SEEDS / f"papers_{name}.csv")


def by_year(index_id: str, columns: list[str] = DESCRIPTIVE) -> pd.DataFrame:
    """A paper's yearly table, by default without its standardized index."""
    table = paper_table("indices")
    return table[table["index_id"] == index_id].set_index("year")[columns]


def repeat_years(n_sets: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"year": np.repeat(n_sets.index, n_sets.astype(int))})


def dates(rng: Generator, years: pd.Series, first: str, n_days: int) -> pd.Series:
    return pd.to_datetime(years.astype(str) + f"-{first}") + pd.to_timedelta(rng.integers(n_days, size=len(years)), "D")


def positions(rng: Generator, regions: pd.Series, depth_m: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes on the shelf, further out where deeper."""
    corners = np.array([SHELVES[region] for region in regions])
    along, rows = rng.uniform(0, 3, len(regions)), np.arange(len(regions))
    leg, part = along.astype(int), (along % 1)[:, None]
    edges = corners[rows, leg] * (1 - part) + corners[rows, leg + 1] * part
    outward = np.sqrt(depth_m.to_numpy()[:, None] / 183)
    points = (edges[:, :2] * (1 - outward) + edges[:, 2:] * outward).round(4)
    return points[:, 1], points[:, 0]


def likeliest(rng: Generator, years: pd.Series, logit: Any, n_chosen: pd.Series) -> pd.Series:
    """Marks exactly so many sets of each year, favouring those with a high logit."""
    score = pd.Series(np.asarray(logit) + rng.logistic(size=len(years)), index=years.index)
    return score.groupby(years).rank(ascending=False) <= years.map(n_chosen)


def share_out(rng: Generator, years: pd.Series, at_least: pd.Series, weight: Any, totals: pd.Series) -> pd.Series:
    """Counts that start from `at_least` and reach each year's total, in proportion to `weight`."""
    counts, weights = at_least.astype(int), pd.Series(weight, index=years.index)
    for year, rows in years.groupby(years).groups.items():
        spare = int(totals.get(year, 0)) - counts[rows].sum()
        if spare > 0 and weights[rows].sum() > 0:
            counts[rows] += rng.multinomial(spare, weights[rows] / weights[rows].sum())
    return counts


def noise_by(rng: Generator, sets: pd.DataFrame, columns: list[str], sd: float) -> np.ndarray:
    cells = sets.groupby(columns).ngroup().to_numpy()
    return rng.normal(0, sd, cells.max() + 1)[cells]


def planted(like: pd.DataFrame, key: str, faults: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """Three sets for each rule, ordinary but for the values that break it."""
    copies = [like.head(3).assign(**values, **{key: planted_ids(rule)}) for rule, values in faults.items()]
    return pd.concat(copies)


def planted_ids(rule: str) -> list[str]:
    return [f"planted-{rule}-{number}" for number in (1, 2, 3)]


def catch_rows(ids: pd.Series, amounts: dict[str, Any], headers: list[str]) -> pd.DataFrame:
    tables = [
        pd.DataFrame(dict(zip(headers, (ids.to_numpy(), name, np.asarray(amount)), strict=True)))
        for name, amount in amounts.items()
    ]
    rows = pd.concat(tables).sort_index(kind="stable")
    return rows[rows[headers[-1]] > 0]


def with_planted(
    sets: pd.DataFrame, catches: pd.DataFrame, extra: pd.DataFrame, **catch: Any
) -> dict[str, pd.DataFrame]:
    """Each planted set has a large catch, so that a rule that lets one through shows in the totals."""
    key = catches.columns[0]
    extra_catches = pd.DataFrame({key: extra[key], catches.columns[1]: SANDBAR, **catch})
    return {"sets": pd.concat([sets, extra]), "catches": pd.concat([catches, extra_catches])}
