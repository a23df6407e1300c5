"""Why a standardized index differs from the nominal one, after Bentley et al. (2012)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sandbar.errors import SandbarError
from sandbar.stats.classic.combine import combine
from sandbar.stats.classic.fit import ModelFit
from sandbar.stats.classic.submodel import SubmodelFit
from sandbar.stats.method import YEAR, Method, variables_of


def annual_influence(fit: ModelFit) -> pd.DataFrame:
    """exp(d) for each term and year, d being the year's mean contribution less the mean over all sets."""
    design = fit.design
    n_sets = design.total(design.sample.n_sets)
    years, year_of_pattern = np.unique(design.patterns.column(YEAR), return_inverse=True)
    term_of_column = np.array([block.term for block in design.fixed])[design.owner[design.kept]]
    rows = []
    for terms in _linked([block.term for block in design.fixed[1:]]):
        contribution = design.x @ np.where(np.isin(term_of_column, terms), fit.design_beta, 0)
        by_year = np.bincount(year_of_pattern, n_sets * contribution) / np.bincount(year_of_pattern, n_sets)
        influence = np.exp(by_year - np.average(contribution, weights=n_sets))
        rows += [(" + ".join(terms), year, value) for year, value in zip(years, influence, strict=True)]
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


def step_series(final: Mapping[str, SubmodelFit], method: Method, n_sets: int) -> pd.DataFrame:
    """The index with year alone, then with each term added to the submodels that chose it."""
    fixed = [term for fit in final.values() for term in fit.fixed if term != YEAR]
    fixed.sort(key=lambda term: len(variables_of(term)))
    order = list(dict.fromkeys([YEAR, *fixed, *(term for fit in final.values() for term in fit.random)]))
    method = method.model_copy(update={"variance": "delta"})  # No variance is shown.
    fits: dict[str, SubmodelFit] = {}
    steps = []
    for step, term in enumerate(order):
        so_far = order[: step + 1]
        try:
            for name, fit in final.items():
                if term in (*fit.fixed, *fit.random):
                    terms = [[each for each in own if each in so_far] for own in (fit.fixed, fit.random)]
                    fits[name] = fit if terms == [fit.fixed, fit.random] else fit.part.fit(terms[0], terms[1], fit)
            series = combine(fits, method, n_sets)[[YEAR, "estimate", "scaled"]]
        except SandbarError:
            # A model on the way need not be fittable. Its step stays in the table, without values.
            series = pd.DataFrame({YEAR: np.unique(final["positive"].part.sample.variables.column(YEAR))})
        steps.append(series.assign(step=step, term=term))
    return pd.concat(steps, ignore_index=True).reindex(columns=["step", "term", YEAR, "estimate", "scaled"])
