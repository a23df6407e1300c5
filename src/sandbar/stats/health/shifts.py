"""These checks look for sampling that shifts between years, in a way that the model does not allow for.

Whatever changes with year and is not in the model is taken for a change in abundance.
"""

from contextlib import suppress

import numpy as np
import pandas as pd
from scipy import special

from sandbar.errors import SandbarError
from sandbar.stats import remedies
from sandbar.stats.health.check import Findings, Result, Sensitivity, passes_if_none
from sandbar.stats.health.confounding import ALIASED_SHARE, share_explained_by_year
from sandbar.stats.health.residual_tests import (
    residuals_differ_by_level,
    residuals_differ_by_year_and_level,
    residuals_follow,
)
from sandbar.stats.likelihood.roles import role_of
from sandbar.stats.method import AREA, YEAR, Factor, variables_of
from sandbar.stats.refit import Changes
from sandbar.words import listed

# A variable has shifted if year explains this share of its variation, beyond what chance would.
MIN_SHIFT = 0.1

# These columns of the sets are looked at even if the index does not name them.
SEASON = ["month"]
DEPTH = ["depth_m", "depth"]
DEGREES = ["latitude", "longitude"]
KILOMETRES = ["x_km", "y_km"]
VESSELS_AND_STATIONS = ["vessel", "vessel_id", "station", "station_id", "site"]
SPLINE_DF = 3
# A column with more levels than this is tried as a random term.
MAX_FIXED_LEVELS = 80
TURNOVER_ALPHA = 0.01

# The sets are spread unevenly over a factor's levels if this share of them would have to move to match the levels'
# areas or, without a domain, to make the levels equal.
MIN_SHARE_TO_MOVE = 0.3


def dropped_factors(findings: Findings) -> Result | None:
    """Fails if a factor that shifts between years is missing from a submodel."""
    if not findings.factors or findings.method.family.is_design_based:
        return None
    shares = {}
    for name in findings.factors:
        if _is_in_every_submodel(findings, name) or findings.was_passed_over(name):
            continue
        share = share_explained_by_year(findings, name)
        if MIN_SHIFT < share < ALIASED_SHARE:
            shares[name] = share

    names = list(shares)
    result = passes_if_none(
        "Factors that shift between years and are not in the whole model, with the share that year explains",
        [f"{name} ({share:.0%})" for name, share in shares.items()],
        f"Keep a factor that shifts, even if its test is weak: {_to_force(findings, 'fixed', names)}.",
    )
    return result._replace(sensitivity=findings.sensitivity(f"putting {listed(names)} back", Changes(fixed=names)))


def unmodelled_shifts(findings: Findings) -> Result | None:
    """Fails if the depth, season or position of the sets shifts between years and bears on the catch, unmodelled."""
    columns = [name for name in _unmodelled_columns(findings) if findings.data[name].notna().any()]
    if not columns or findings.method.family.is_design_based:
        return None
    shares = {}
    values = {}
    for name in columns:
        column = findings.data[name].astype(float)
        # A blank takes its year's mean, where it has no say in the variable's effect.
        column = column.fillna(column.groupby(findings.data[YEAR].to_numpy()).transform("mean")).fillna(column.mean())
        share = share_explained_by_year(findings, name, column)
        if share > MIN_SHIFT and residuals_follow(findings, column.to_numpy(), SPLINE_DF):
            shares[name] = share
            values[name] = column.to_numpy()

    curves = {name: Factor(type="continuous", spline=_spline_df(column)) for name, column in values.items()}
    settings = " and ".join(remedies.write_factor(name, curve) for name, curve in curves.items())
    result = passes_if_none(
        f"Variables outside the model (tested: {listed(columns)}) that shift between years and bear on the catch",
        [f"{name} (year explains {share:.0%})" for name, share in shares.items()],
        f"Make them factors, or keep the part that every year sampled: {settings or 'see the influence table'}.",
    )
    changes = Changes(factors=curves, columns=values, fixed=list(curves))
    return result._replace(sensitivity=findings.sensitivity(f"a curve for {listed(curves)}", changes))


def unmodelled_turnover(findings: Findings) -> Result | None:
    """Fails if the vessels or stations change between years and differ in their catches, but are not a factor."""
    modelled = _modelled_columns(findings)
    if "vessel" in modelled:
        modelled.add("vessel_id")
    sets = findings.data
    unmodelled = [name for name in VESSELS_AND_STATIONS if name in sets and name not in modelled]
    columns = [name for name in unmodelled if sets[name].nunique() > 1]
    if not columns or findings.method.family.is_design_based:
        return None
    levels = {}
    for name in columns:
        names = sets[name].astype(object).fillna("unknown").astype(str).to_numpy()
        if _turns_over(sets[YEAR].to_numpy(), names) and residuals_differ_by_level(findings, names):
            levels[name] = names

    def with_those_factors() -> pd.DataFrame:
        factors = {name: Factor() for name in levels}
        if all(len(set(names)) <= MAX_FIXED_LEVELS for names in levels.values()):
            # Levels that no chain of shared years links have no fixed effects, but can still have random ones.
            with suppress(SandbarError):
                return findings.refit(Changes(factors=factors, columns=levels, fixed=list(levels)))
        return findings.refit(Changes({"variance": "delta"}, factors=factors, columns=levels, random=list(levels)))

    settings = " and ".join(remedies.write(name, "category", "factors") for name in levels)
    result = passes_if_none(
        f"Of {listed(columns)}, those that change between years and differ in their catches, but are not factors",
        levels,
        f"Make them factors, and random terms if they have many levels: {settings or 'none is needed'}.",
    )
    return result._replace(sensitivity=Sensitivity(f"a term for {listed(levels)}", with_those_factors))


def _turns_over(year_of_set: np.ndarray, level_of_set: np.ndarray) -> bool:
    """Says whether the years differ in their mix of levels by more than chance, by Pearson's chi-square test."""
    counts = pd.crosstab(year_of_set, level_of_set).to_numpy()
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    df = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    return bool(special.chdtrc(df, ((counts - expected) ** 2 / expected).sum()) < TURNOVER_ALPHA)


def year_interactions(findings: Findings) -> Result | None:
    """Fails if the levels of a factor have different trends, where the model's one common trend cannot stand for them.

    That is so if the survey moves between the levels, or fishes some far more than their area calls for. It is also
    so of vessels and other catchability factors, whose good and bad years are error that the CV leaves out.
    """
    categories = [name for name, factor in findings.factors.items() if factor.type == "category"]
    if not categories or findings.method.family.is_design_based or findings.method.spatial:
        return None
    terms_with_year = [term for term in findings.estimator.terms["term"] if YEAR in variables_of(term)]
    faults = []
    for name in categories:
        if findings.was_passed_over(name) or any(name in variables_of(term) for term in terms_with_year):
            continue
        is_catchability = role_of(name, findings.factors[name], findings.domain) == "catchability"
        has_shifted = share_explained_by_year(findings, name) > MIN_SHIFT
        could_matter = is_catchability or has_shifted or _is_unevenly_sampled(findings, name)
        if could_matter and residuals_differ_by_year_and_level(findings, name):
            faults.append(name)

    terms = [f"{YEAR}:{name}" for name in faults]
    remedy = f"Give each level its own years: {_to_force(findings, 'random', terms)}."
    result = passes_if_none(
        "Gear factors, or unevenly sampled ones, whose levels have different trends", faults, remedy
    )
    # The jackknife cannot take a random term.
    changes = Changes(fixed=faults, random=terms, settings={"variance": "delta"})
    return result._replace(sensitivity=findings.sensitivity(f"a random term for year by {listed(faults)}", changes))


def _is_unevenly_sampled(findings: Findings, name: str) -> bool:
    shares_of_sets = findings.data[name].astype(str).value_counts(normalize=True)
    domain = findings.domain
    if domain is not None and name in domain:
        areas = domain.groupby(domain[name].astype(str))[AREA].sum()
        fair_shares = areas / areas.sum()
    else:
        fair_shares = pd.Series(1 / len(shares_of_sets), shares_of_sets.index)
    return bool(shares_of_sets.sub(fair_shares, fill_value=0).abs().sum() / 2 > MIN_SHARE_TO_MOVE)


def _modelled_columns(findings: Findings) -> set[str]:
    return {*findings.factors, *(factor.column for factor in findings.factors.values() if factor.column)}


def _is_in_every_submodel(findings: Findings, name: str) -> bool:
    terms = findings.estimator.terms
    has_factor = terms["term"].map(lambda term: name in variables_of(term))
    return bool(has_factor.groupby(terms["submodel"]).any().all())


def _unmodelled_columns(findings: Findings) -> list[str]:
    names = list(SEASON)
    # Fields stand for all that belongs to a place.
    if not findings.method.spatial:
        names += DEPTH
        # Kilometres and degrees say the same thing.
        has_degrees = "latitude" in findings.data and findings.data["latitude"].notna().any()
        names += DEGREES if has_degrees else KILOMETRES
    modelled = _modelled_columns(findings)
    if not modelled.isdisjoint(DEPTH):
        modelled.update(DEPTH)
    numeric = findings.data.select_dtypes("number").columns
    return [name for name in names if name in numeric and name not in modelled]


def _spline_df(values: np.ndarray) -> int:
    """A variable with three distinct values, such as the month of a summer survey, has room for two columns."""
    return max(1, min(SPLINE_DF, len(np.unique(values)) - 1))


def _to_force(findings: Findings, key: str, terms: list[str]) -> str:
    """Returns the instructions that add terms to the `fixed` or the `random` of each submodel."""
    instructions = []
    for submodel, settings in findings.method.submodels.items():
        existing = getattr(settings, key)
        if existing is None and findings.method.selection == "none":
            existing = list(findings.factors)
        forced = list(dict.fromkeys([*(existing or []), *terms]))
        instructions.append(remedies.write(key, forced, "terms" if submodel == "catch" else submodel))
    return " and ".join(instructions)
