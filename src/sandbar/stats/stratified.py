"""A stratified index is the design-based one that surveys publish: the strata's mean CPUE, weighted by their areas.

A stratum is a combination of the index's factors. With A its area, and n, m and s^2 the number, mean and variance of
its CPUEs in a year, the year's total is the sum of A m, and its variance the sum of A^2 s^2 / n (Cochran 1977).

The estimate is the total over the area of the strata that any year sampled. Dividing by the year's own sampled area
would raise a year that missed a large, poor stratum, though its total hardly changes.
"""

import numpy as np
import pandas as pd

from sandbar.errors import InputError, SettingsError, TooLittleDataError
from sandbar.stats.estimator import Estimator, Inputs, with_limits
from sandbar.stats.influence import influence_of, step_series
from sandbar.stats.method import AREA, YEAR
from sandbar.stats.stratified_checks import sets_outside_domain, single_set_strata, unsampled_strata
from sandbar.words import year_ranges

# This many standard errors give 95% limits.
LIMIT_MULTIPLIER = 1.96


class Stratified(Estimator):
    """This estimator fits no model. It takes each year's stratified mean from that year's sets alone."""

    checks = (unsampled_strata, single_set_strata, sets_outside_domain)

    def __init__(self, inputs: Inputs) -> None:
        self._factors = list(inputs.factors)
        areas = _stratum_areas(inputs)

        sets = inputs.data[[YEAR, "cpue"]].assign(stratum=_stratum_names(inputs.data, self._factors))
        is_in_domain = pd.MultiIndex.from_frame(sets[[YEAR, "stratum"]]).isin(areas.index)
        self._sets = sets[is_in_domain]
        # This counts the sets of each stratum that the domain lacks.
        self.n_sets_outside = sets["stratum"][~is_in_domain].value_counts()

        years = _usable_years(self._sets, inputs.method.min_positives)
        self._strata = _summarize_strata(self._sets, years, areas)
        self.series = self._series_of(self._strata)
        # The years are sampled independently.
        self.covariance = np.diag(self.series["log_se"] ** 2)

    def series_before(self, year: int) -> pd.DataFrame:
        """Returns the series of the earlier years. No year depends on another, so only the scaling changes."""
        earlier = self._strata[self._strata.index.get_level_values(YEAR) < year]
        if earlier.index.get_level_values(YEAR).nunique() < 2:
            raise TooLittleDataError("fewer than two years with an estimate remain")
        return self._series_of(earlier)

    @property
    def strata(self) -> pd.DataFrame:
        return self._strata

    @property
    def terms(self) -> pd.DataFrame:
        return pd.DataFrame({"submodel": "strata", "term": [YEAR, *self._factors], "is_random": False})

    @property
    def influence(self) -> pd.DataFrame:
        """The influence of the strata is taken from the ratio of a year's plain mean to its stratified mean."""
        contributions = {}
        if self._factors:
            ratio = self._nominal_series()["estimate"] / self.series["estimate"]
            contributions[self._strata_term] = np.log(ratio).to_numpy()
        years = self.series[YEAR].to_numpy()
        equal_weights = np.ones(len(years))
        return influence_of(contributions, years, equal_weights).assign(submodel="strata")

    @property
    def steps(self) -> pd.DataFrame:
        """The first step is the plain mean of each year, and the second is the stratified mean."""

        def series_with(terms: list[str]) -> pd.DataFrame:
            if terms == [YEAR]:
                return self._nominal_series()
            return self.series

        fixed = [self._strata_term] if self._factors else []
        return step_series(fixed, random=[], years=[], series_with=series_with)

    @property
    def _strata_term(self) -> str:
        """The factors act only together, so the tables show them as one term."""
        return " + ".join(self._factors)

    def _nominal_series(self) -> pd.DataFrame:
        """Returns the plain mean CPUE of the years that have an estimate."""
        means = self._sets.groupby(YEAR)["cpue"].mean()
        series = means[self.series[YEAR]].rename("estimate").reset_index()
        return series.assign(scaled=series["estimate"] / series["estimate"].mean())

    def _series_of(self, strata: pd.DataFrame) -> pd.DataFrame:
        """Returns the index of the years in a table of strata. A stratum without a set is left out of its year."""
        sampled = strata[strata["n"] > 0]
        area = sampled["area"]
        # A lone set borrows a CV and not a variance, since the variance of a rich stratum would swamp a poor one.
        stratum_variance = sampled["variance"].fillna(self._pooled_squared_cv(sampled) * sampled["mean"] ** 2)
        is_ever_sampled = strata["n"].groupby("stratum").transform("sum") > 0
        surveyed_area = _sum_by_year(strata["area"][is_ever_sampled])

        total = _sum_by_year(area * sampled["mean"])
        variance_of_total = _sum_by_year(area**2 * stratum_variance / sampled["n"])
        estimate = (total / surveyed_area).to_numpy()
        cv = (np.sqrt(variance_of_total) / total).to_numpy()
        log_se = np.sqrt(np.log1p(cv**2))
        years = total.index.to_numpy()
        return with_limits(years, estimate, cv, LIMIT_MULTIPLIER, total=total.to_numpy(), log_se=log_se)

    def _pooled_squared_cv(self, strata: pd.DataFrame) -> pd.Series:
        """Returns, for each stratum, the mean squared CV within its year's strata, weighted by degrees of freedom."""
        with_cv = strata[(strata["n"] > 1) & (strata["mean"] > 0)]
        df = with_cv["n"] - 1
        pooled = _sum_by_year(df * with_cv["variance"] / with_cv["mean"] ** 2) / _sum_by_year(df)
        # Where no stratum has a CV, that among all the year's sets errs on the safe side.
        cpue_by_year = self._sets.groupby(YEAR)["cpue"]
        among_all_sets = cpue_by_year.var() / cpue_by_year.mean() ** 2
        return pooled.combine_first(among_all_sets).reindex(strata.index, level=YEAR)


def _sum_by_year(values: pd.Series) -> pd.Series:
    return values.groupby(YEAR).sum()


def _stratum_areas(inputs: Inputs) -> pd.Series:
    """Returns the area of each year and stratum that has any. A domain without years serves every year."""
    factors = list(inputs.factors)
    domain = inputs.domain
    if domain is None or not set(factors) <= set(domain) or inputs.variables.curves:
        raise SettingsError("a stratified index needs a domain that has each of its factors, and none continuous")
    cells = pd.DataFrame({"stratum": _stratum_names(domain, factors), "area": domain[AREA]})
    sampled_years = inputs.data[[YEAR]].drop_duplicates()
    if YEAR in domain:
        cells[YEAR] = pd.to_numeric(domain[YEAR], errors="coerce")
        if cells[YEAR].isna().any():
            raise InputError("the domain's column 'year' must hold a year in every row")
        years_without_cells = set(sampled_years[YEAR]) - set(cells[YEAR])
        if years_without_cells:
            raise InputError(
                f"the domain has no strata for {year_ranges(years_without_cells)}; add them, or leave those sets out"
            )
        cells = cells[cells[YEAR].isin(sampled_years[YEAR])].astype({YEAR: int})
    else:
        cells = sampled_years.merge(cells.groupby("stratum", as_index=False).sum(), how="cross")
    areas = cells.groupby([YEAR, "stratum"])["area"].sum()
    return areas[areas > 0]


def _usable_years(sets: pd.DataFrame, min_positives: int) -> pd.Index:
    """Returns the years that have enough catches, and the two sets that a variance needs."""
    cpue_by_year = sets.groupby(YEAR)["cpue"]
    n_sets = cpue_by_year.size()
    n_positive = cpue_by_year.agg(np.count_nonzero)
    years = n_sets.index[(n_sets > 1) & (n_positive >= min_positives)]
    if len(years) < 2:
        raise TooLittleDataError("too little data: fewer than two years have catches in the domain's strata")
    return years


def _summarize_strata(sets: pd.DataFrame, years: pd.Index, areas: pd.Series) -> pd.DataFrame:
    """Returns `n`, `mean`, `variance` and `area` for every year and stratum, whether it was sampled or not."""
    areas = areas[areas.index.isin(years, level=YEAR)]
    sampled = sets.groupby([YEAR, "stratum"])["cpue"].agg(n="size", mean="mean", variance="var")
    return sampled.reindex(areas.index.remove_unused_levels()).fillna({"n": 0}).assign(area=areas)


def _stratum_names(table: pd.DataFrame, factors: list[str]) -> pd.Series:
    """Names the stratum of each row by its levels, as in `north / deep`. Without factors there is one stratum."""
    if not factors:
        return pd.Series("all", index=table.index)
    levels_by_factor = [table[factor].astype(object).map(_level_name) for factor in factors]
    names = [" / ".join(levels) for levels in zip(*levels_by_factor, strict=True)]
    return pd.Series(names, index=table.index)


def _level_name(level: object) -> str:
    # The sets may hold a level as 3 and the domain as 3.0, and both must get the same name.
    if isinstance(level, float):
        return f"{level:.15g}"
    return str(level)
