"""Influence and step tables show why a standardized index differs from the nominal one (Bentley et al. 2012).

A term's contribution is its part of the linear predictor. For each year, d is the mean contribution over that year's
sets, less the mean over all sets. The term's influence in the year is exp(d).
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from sandbar.errors import SandbarError
from sandbar.stats.design import Design
from sandbar.stats.method import YEAR, variables_of
from sandbar.stats.sample import Array


def annual_influence(design: Design, beta: Array) -> pd.DataFrame:
    """Returns the influence in each year of the fixed terms that do not contain year."""
    term_of_block = np.array([block.term for block in design.fixed])
    term_of_column = term_of_block[design.block_of_column[design.kept]]
    terms_after_intercept = [block.term for block in design.fixed[1:]]
    contributions = {}
    for terms in _linked_terms(terms_after_intercept):
        beta_of_terms = np.where(np.isin(term_of_column, terms), beta, 0)
        contributions[" + ".join(terms)] = design.x @ beta_of_terms
    n_sets = design.sum_by_pattern(design.sample.n_sets)
    return influence_of(contributions, design.patterns.column(YEAR), n_sets)


def _linked_terms(terms: list[str]) -> list[list[str]]:
    """Groups the terms that share a variable, and leaves out those with year.

    Only the sum of such terms has a meaning, since how they divide it depends on the reference level.
    """
    groups: list[list[str]] = []
    for term in terms:
        variables = set(variables_of(term))
        if YEAR in variables:
            continue
        merged = []
        unlinked_groups = []
        for group in groups:
            if any(variables.intersection(variables_of(member)) for member in group):
                merged.extend(group)
            else:
                unlinked_groups.append(group)
        merged.append(term)
        groups = [*unlinked_groups, merged]
    return groups


def influence_of(contributions: dict[str, Array], year: Array, n_sets: Array) -> pd.DataFrame:
    """Returns exp(d) for each term and year. Every array has a value for each row, which stands for `n_sets` sets."""
    years, year_of_row = np.unique(year, return_inverse=True)
    sets_by_year = np.bincount(year_of_row, n_sets)
    rows = []
    for term, contribution in contributions.items():
        annual_means = np.bincount(year_of_row, n_sets * contribution) / sets_by_year
        overall_mean = np.average(contribution, weights=n_sets)
        influences = np.exp(annual_means - overall_mean)
        for calendar_year, influence in zip(years, influences, strict=True):
            rows.append((term, calendar_year, influence))
    table = pd.DataFrame(rows, columns=["term", YEAR, "influence"])
    return table.astype({YEAR: int, "influence": float})


def summarize_influence(annual: pd.DataFrame) -> pd.DataFrame:
    """Returns each term's overall influence, exp(mean |d|) - 1, and its trend, exp(slope of d) - 1."""
    rows = []
    for (submodel, term), years in annual.groupby(["submodel", "term"], sort=False):
        d = np.log(years["influence"].to_numpy())
        overall_influence = np.expm1(np.abs(d).mean())
        slope = np.nan
        if len(d) > 1:
            rank_of_year = np.arange(len(d))
            slope, _ = np.polyfit(rank_of_year, d, deg=1)
        rows.append((submodel, term, overall_influence, np.expm1(slope)))
    return pd.DataFrame(rows, columns=["submodel", "term", "overall_influence", "trend"])


def step_series(
    fixed: Iterable[str], random: Iterable[str], years: Sequence[int], series_with: Callable[[list[str]], pd.DataFrame]
) -> pd.DataFrame:
    """Returns the index with year alone, and then as each main effect, interaction and random term is added.

    `series_with` fits the index with the terms that it is given.
    """
    main_effects_first = sorted(fixed, key=lambda term: len(variables_of(term)))
    # A term that is in both submodels makes one step.
    terms = list(dict.fromkeys([YEAR, *main_effects_first, *random]))
    steps = []
    for step, term in enumerate(terms):
        try:
            series = series_with(terms[: step + 1])
        except SandbarError:
            # A model on the way need not be fittable. Its step stays in the table, without values.
            series = pd.DataFrame({YEAR: years})
        steps.append(series.assign(step=step, term=term))
    table = pd.concat(steps, ignore_index=True)
    return table.reindex(columns=["step", "term", YEAR, "estimate", "scaled"])
