"""These are the health checks of a stratified index.

They read its table of strata, which has the `n`, `mean` and `area` of each year and stratum.
"""

import numpy as np
import pandas as pd

from sandbar.stats.health.check import Findings, Result, Sensitivity, passes_if_none
from sandbar.stats.method import YEAR
from sandbar.words import count_of, listed

# Above this share of a year's index, the strata that it lacks or a lone set can decide how it ranks among the years.
LARGE_SHARE = 0.2
# The fit of `_expected_shares` takes a few rounds where most strata are sampled, and more where few are.
N_FITTING_ROUNDS = 100


def unsampled_strata(findings: Findings) -> Result:
    """Fails if a stratum has no set in some year. That is serious if the other years found much of the index there."""
    strata = findings.estimator.strata
    remedy = (
        "Such a year is too low, since it stands for less of the domain. Merge the strata, keep only those that "
        "every year sampled in the domain, or use a model."
    )
    is_unsampled = strata["n"] == 0
    is_ever_sampled = strata["n"].groupby("stratum").transform("sum") > 0
    missing_shares = _expected_shares(strata)[is_unsampled & is_ever_sampled]
    missing_share_by_year = missing_shares.groupby(YEAR).sum().sort_values(ascending=False, kind="stable")

    faults = []
    for year, share in missing_share_by_year.items():
        names = listed(missing_shares.loc[year].index)
        faults.append(f"{names} in {year} ({share:.0%} of the index in the other years)")
    for stratum in strata[~is_ever_sampled].index.unique("stratum"):
        faults.append(f"{stratum} in every year")
    result = passes_if_none("Strata without a set, which are left out of their year", faults, remedy)
    result = result._replace(value=int(is_unsampled.sum()))
    if missing_shares.empty:
        return result

    def filled_in() -> pd.DataFrame:
        series = findings.estimator.series
        sampled_share = 1 - series[YEAR].map(missing_share_by_year).fillna(0)
        return series.assign(estimate=series["estimate"] / sampled_share)

    return result._replace(
        sensitivity=Sensitivity("filling them in from the other years", filled_in),
        least_grade="serious" if missing_share_by_year.max() > LARGE_SHARE else "note",
    )


def single_set_strata(findings: Findings) -> Result:
    """Fails if a stratum has only one set in some year. That is a caution if the set stands for much of its year."""
    strata = findings.estimator.strata
    # A lone set with no catch holds none of its year, but may stand for a stratum that usually holds much.
    shares = np.maximum(_shares_of_year(strata["area"] * strata["mean"]), _expected_shares(strata))
    lone_shares = shares[strata["n"] == 1].sort_values(ascending=False, kind="stable")

    faults = []
    for (year, stratum), share in lone_shares.items():
        fault = f"{stratum} in {year}"
        if share > LARGE_SHARE:
            fault += f" (it stands for {share:.0%} of the index)"
        faults.append(fault)
    remedy = "Treat the estimate and the CV of those years as rough, or merge the strata."
    result = passes_if_none("Strata with one set, which take their year's pooled CV", faults, remedy)
    return result._replace(least_grade="caution" if lone_shares.max() > LARGE_SHARE else "note")


def sets_outside_domain(findings: Findings) -> Result:
    """Fails if some sets are in a stratum that has no area. That is a caution if many are, as after a misspelling."""
    n_sets_outside = findings.estimator.n_sets_outside
    strata = [f"{stratum} ({count_of(n_sets, 'set')})" for stratum, n_sets in n_sets_outside.items()]
    remedy = "Add those strata to the domain, or remove their sets with a rule."
    result = passes_if_none("Strata that the domain lacks, whose sets are not in the index", strata, remedy)
    share_outside = n_sets_outside.sum() / len(findings.data)
    return result._replace(least_grade="caution" if share_outside > LARGE_SHARE else "note")


def _expected_shares(strata: pd.DataFrame) -> pd.Series:
    """Returns the share of its year's total that each stratum would hold, going by all the years that sampled it.

    A mean CPUE is taken to be a year's level times a stratum's density. The two are found by iterative proportional
    fitting, so that a stratum which was sampled only in good years does not pass for a rich one.
    """
    # Both shapes are (years, strata).
    sampled_areas = strata["area"].where(strata["n"] > 0).unstack("stratum").fillna(0)
    totals = (strata["area"] * strata["mean"]).unstack("stratum").fillna(0).to_numpy()
    areas = sampled_areas.to_numpy()

    level_of_year = np.ones(len(areas))
    for _ in range(N_FITTING_ROUNDS):
        density = _ratio_or_zero(totals.sum(axis=0), level_of_year @ areas)
        level_of_year = _ratio_or_zero(totals.sum(axis=1), areas @ density)
    density_of_stratum = pd.Series(density, index=sampled_areas.columns)
    return _shares_of_year(strata["area"].mul(density_of_stratum, level="stratum"))


def _ratio_or_zero(numerators: np.ndarray, denominators: np.ndarray) -> np.ndarray:
    return np.divide(numerators, denominators, out=np.zeros(len(numerators)), where=denominators > 0)


def _shares_of_year(totals: pd.Series) -> pd.Series:
    return totals / totals.groupby(YEAR).transform("sum")
