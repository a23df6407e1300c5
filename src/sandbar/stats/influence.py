"""Why a standardized index differs from the nominal one, after Bentley et al. (2012)."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from sandbar.errors import SandbarError
from sandbar.stats.design import Design
from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.sample import Array


def annual_influence(design: Design, beta: Array) -> pd.DataFrame:
    term_of_column = np.array([block.term for block in design.fixed])[design.owner[design.kept]]
    groups = _linked([block.term for block in design.fixed[1:]])
    contributions = {
        " + ".join(terms): design.x @ np.where(np.isin(term_of_column, terms), beta, 0) for terms in groups
    }
    return influence_of(contributions, design.patterns.column(YEAR), design.total(design.sample.n_sets))


def influence_of(contributions: dict[str, Array], year: Array, n_sets: Array) -> pd.DataFrame:
    """exp(d) for each term and year, d being the year's mean contribution less the mean over all sets."""
    (years, year_of_row), rows = np.unique(year, return_inverse=True), []
    for term, contribution in contributions.items():
        by_year = np.bincount(year_of_row, n_sets * contribution) / np.bincount(year_of_row, n_sets)
        influence = np.exp(by_year - np.average(contribution, weights=n_sets))
        rows += [(term, each, value) for each, value in zip(years, influence, strict=True)]
    return pd.DataFrame(rows, columns=["term", YEAR, "influence"]).astype({YEAR: int, "influence": float})


def summarize_influence(annual: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (submodel, term), years in annual.groupby(["submodel", "term"], sort=False):
        d = np.log(years["influence"].to_numpy())
        slope = np.polyfit(np.arange(len(d)), d, 1)[0] if len(d) > 1 else np.nan
        rows.append((submodel, term, np.expm1(np.abs(d).mean()), np.expm1(slope)))
    return pd.DataFrame(rows, columns=["submodel", "term", "overall_influence", "trend"])


def _linked(terms: list[str]) -> list[list[str]]:
    """Terms that share a variable go together: how they split their sum depends on the reference level."""
    groups: list[list[str]] = []
    for term in terms:
        names = set(variables_of(term))
        if YEAR in names:
            continue
        touching = [group for group in groups if any(names & set(variables_of(other)) for other in group)]
        groups = [group for group in groups if group not in touching]
        groups.append([*(other for group in touching for other in group), term])
    return groups


def step_series(
    fixed: Iterable[str], random: Iterable[str], years: Sequence[int], series_with: Callable[[list[str]], pd.DataFrame]
) -> pd.DataFrame:
    """The index with year alone, then with each of the submodels' terms added."""
    order = list(dict.fromkeys([YEAR, *sorted(fixed, key=lambda term: len(variables_of(term))), *random]))
    steps = []
    for step, term in enumerate(order):
        try:
            series = series_with(order[: step + 1])
        except SandbarError:
            # A model on the way need not be fittable. Its step stays in the table, without values.
            series = pd.DataFrame({YEAR: years})
        steps.append(series.assign(step=step, term=term))
    return pd.concat(steps, ignore_index=True).reindex(columns=["step", "term", YEAR, "estimate", "scaled"])
