"""The design-based index that surveys publish: the strata's mean CPUE, weighted by their areas."""

import numpy as np
import pandas as pd

from sandbar.errors import SettingsError, TooLittleDataError
from sandbar.stats.estimator import Estimator, Inputs, with_limits
from sandbar.stats.health.check import Findings, Result, none_of
from sandbar.stats.influence import influence_of, step_series
from sandbar.stats.method import AREA, YEAR

LIMIT_MULTIPLIER = 1.96


def unsampled_strata(found: Findings) -> Result:
    strata = found.estimator.strata
    empty = strata[strata["n"] == 0]
    remedy = "Such a year stands for less of the domain, and its total is short. Merge the strata, or use a model."
    return none_of("Strata without a set, which are left out of their year", _named(empty), remedy)


def single_set_strata(found: Findings) -> Result:
    strata = found.estimator.strata
    remedy = "Treat the CV of those years as rough, or merge the strata."
    return none_of(
        "Strata with one set, which take their year's pooled variance", _named(strata[strata["n"] == 1]), remedy
    )


def sets_outside_domain(found: Findings) -> Result:
    outside = found.estimator.outside
    names = (f"{stratum} ({n:,} sets)" for stratum, n in outside.items())
    remedy = "Add those strata to the domain, or remove their sets with a rule."
    return none_of("Strata that the domain lacks, whose sets are not in the index", names, remedy)


def _named(strata: pd.DataFrame) -> list[str]:
    return [f"{stratum} in {year}" for year, stratum in strata.index]


class Stratified(Estimator):
    checks = (unsampled_strata, single_set_strata, sets_outside_domain)

    def __init__(self, inputs: Inputs) -> None:
        names, domain = list(inputs.factors), inputs.domain
        if domain is None or not set(names) <= set(domain) or inputs.variables.curves:
            raise SettingsError("a stratified index needs a domain that has each of its factors, and none continuous")
        areas = domain[AREA].groupby(_strata(domain, names)).sum()
        sets = inputs.data[[YEAR, "cpue"]].assign(stratum=_strata(inputs.data, names))
        is_inside = sets["stratum"].isin(areas.index[areas > 0])
        self.outside, self._sets = sets["stratum"][~is_inside].value_counts(), sets[is_inside]
        by_year = self._sets.groupby(YEAR)["cpue"]
        years = by_year.size().index[
            (by_year.size() > 1) & (by_year.agg(np.count_nonzero) >= inputs.method.min_positives)
        ]
        if len(years) < 2:
            raise TooLittleDataError("too little data: fewer than two years have catches in the domain's strata")
        every = pd.MultiIndex.from_product([years, areas.index[areas > 0]], names=[YEAR, "stratum"])
        strata = self._sets.groupby([YEAR, "stratum"])["cpue"].agg(n="size", mean="mean", variance="var").reindex(every)
        self.strata = strata.fillna({"n": 0}).join(areas.rename("area"), on="stratum")
        self.series = self._series(self.strata)
        self.covariance = np.diag(self.series["log_se"] ** 2)
        self._names = names

    def series_before(self, year: int) -> pd.DataFrame:
        """No year depends on another, so only the scaling changes."""
        earlier = self.strata.query("year < @year")
        if earlier.index.get_level_values(YEAR).nunique() < 2:
            raise TooLittleDataError("fewer than two years with an estimate remain")
        return self._series(earlier)

    @property
    def terms(self) -> pd.DataFrame:
        return pd.DataFrame({"submodel": "strata", "term": [YEAR, *self._names], "is_random": False})

    @property
    def influence(self) -> pd.DataFrame:
        """The year's plain mean over its stratified one."""
        ratio = np.log(self._nominal()["estimate"] / self.series["estimate"]).to_numpy()
        own = {" + ".join(self._names): ratio} if self._names else {}
        return influence_of(own, self.series[YEAR].to_numpy(), np.ones(len(ratio))).assign(submodel="strata")

    @property
    def steps(self) -> pd.DataFrame:
        strata = [" + ".join(self._names)] * bool(self._names)
        return step_series(strata, [], [], lambda terms: self.series if len(terms) > 1 else self._nominal())

    def _nominal(self) -> pd.DataFrame:
        means = self._sets.groupby(YEAR)["cpue"].mean()[self.series[YEAR]].rename("estimate").reset_index()
        return means.assign(scaled=means["estimate"] / means["estimate"].mean())

    def _series(self, strata: pd.DataFrame) -> pd.DataFrame:
        strata = strata[strata["n"] > 0]
        df = strata["n"] - 1
        pooled = (df * strata["variance"]).groupby(YEAR).sum() / df.groupby(YEAR).sum()
        # With one set in every stratum, the variance among them all errs on the safe side.
        pooled = pooled.fillna(self._sets.groupby(YEAR)["cpue"].var()).reindex(strata.index, level=YEAR)
        total = (strata["area"] * strata["mean"]).groupby(YEAR).sum()
        variance = (strata["area"] ** 2 * strata["variance"].fillna(pooled) / strata["n"]).groupby(YEAR).sum()
        estimate, cv = (total / strata["area"].groupby(YEAR).sum()).to_numpy(), (np.sqrt(variance) / total).to_numpy()
        parts = {"total": total.to_numpy(), "log_se": np.sqrt(np.log1p(cv**2))}
        return with_limits(total.index.to_numpy(), estimate, cv, LIMIT_MULTIPLIER, **parts)


def _strata(table: pd.DataFrame, names: list[str]) -> pd.Series:
    labels = [
        table[name].astype(object).map(lambda level: f"{level:.15g}" if isinstance(level, float) else str(level))
        for name in names
    ]
    return pd.Series(list(map(" / ".join, zip(*labels, strict=True))) if names else "all", index=table.index)
