"""This module puts each descriptive figure of one version of an index to the record, and notes those that pass."""

import json
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from sandbar.disclosure import sums
from sandbar.disclosure.clearance import Clearance
from sandbar.disclosure.record import Record, Sum
from sandbar.disclosure.subtraction import MIN_VESSELS, has_enough_vessels
from sandbar.disclosure.sums import Rows, level_column, split
from sandbar.stats.method import YEAR, variables_of
from sandbar.warehouse.relations import Row

INTERCEPT = "(intercept)"

_MODEL = """
    select
        list_distinct([level.factor for level in factors]),
        coalesce(list_distinct([coefficient.term for coefficient in coefficients]), []),
        list_contains([term.submodel for term in terms], 'presence')
    from history.versions where index_id = ? and version = ?
"""


class IndexFigures:
    """This clears one version, whose row of indices.versions is `version`. Call its steps in their order here."""

    def __init__(self, connection: DuckDBPyConnection, record: Record, version: Row) -> None:
        self._connection = connection
        self._record = record
        self.version = version
        self.clearance = Clearance(withheld_years=list(version["withheld_years"]))

        key = [version["index_id"], version["version"]]
        [(factors, self._terms, self._has_presence_model)] = connection.execute(_MODEL, key).fetchall()
        # These are the categorical factors, besides year.
        self._factors = sorted(set(factors) - {YEAR})
        self._sets = sums.index_sets(connection, version["index_id"], version["version"], self._factors)

    @property
    def set_records(self) -> np.ndarray:
        return self._sets["set_record"].to_numpy()

    def clear_years(self) -> None:
        for year in sorted(set(self._sets["year"].tolist()) - set(self.clearance.withheld_years)):
            year_sets = self._sets[self._sets["year"] == year]
            sets = Rows.of(year_sets)
            if is_stratified(self.version) and not self._admits_stratified_mean(year_sets):
                self.clearance.withheld_years.append(year)
            elif self._record.admits(sums.of_description(sets)):
                self.clearance.levels.append({"factor": YEAR, "level": str(year), **_figures_of(sets)})
            else:
                self.clearance.uncounted_years.append(year)
        self.clearance.withheld_years.sort()

    def clear_levels(self) -> None:
        sets = self._counted_sets
        if not sets.empty:
            # This is the sum of the years that passed, so it tells nothing more.
            self.clearance.totals.append(_figures_of(Rows.of(sets)))

        hidden = {YEAR} if self.clearance.withheld_years else set()
        for factor in self._factors:
            n_shown = 0
            for (level,), level_sets in split(sets, [level_column(factor)]):
                if self._record.admits(sums.of_description(level_sets)):
                    self.clearance.levels.append({"factor": factor, "level": level, **_figures_of(level_sets)})
                    n_shown += 1
            if n_shown < self._sets[level_column(factor)].nunique():
                hidden.add(factor)
        self.clearance.hidden_variables = sorted(self._with_dependent_variables(hidden))
        self.clearance.thin_factor_years = self._thin_factor_years()
        self.clearance.has_separated_level = self._has_separated_level()

    def clear_rule_counts(self) -> None:
        """The excluded sets are not stored with a version, so this step is only for a version of the last build."""
        excluded = sums.excluded_sets(self._connection, self.version["survey_id"], self.version["index_id"])
        for (rule,), sets in split(excluded, ["rule"]):
            if self._record.admits(sums.of_count(sets)):
                self.clearance.rule_counts.append({"rule": rule, "has_only_this_rule": False})
        for row in self.clearance.rule_counts:
            only_this_rule = excluded[(excluded["rule"] == row["rule"]) & excluded["is_only_reason"]]
            row["has_only_this_rule"] = self._record.admits(sums.of_count(Rows.of(only_this_rule)))

    def clear_length_bins(self, width_cm: int) -> None:
        animals = self._animals[~self._animals["year"].isin(self.clearance.withheld_years)]
        for (year, sex, edge), bin_animals in split(sums.in_bins(animals, width_cm), ["year", "sex", "lower_cm"]):
            if self._record.admits(sums.of_lengths(year, bin_animals)):
                self.clearance.length_bins.append({"year": year, "sex": sex, "lower_cm": edge, "width_cm": width_cm})

    def clear_map_cells(self) -> None:
        sets = self._counted_sets.dropna(subset=["cell_row", "cell_column"])
        for by in (["cell_row", "cell_column"], ["cell_row", "cell_column", "year"]):
            for key, cell_sets in split(sets, by):
                if self._record.admits(sums.of_map_cell(key[:2], cell_sets)):
                    self.clearance.map_cells.append({"year": None, **dict(zip(by, key, strict=True))})

    def sums_of_an_open_survey(self) -> Iterator[Sum]:
        """Yields the sums that the version gives away if nothing is held back."""
        for column in ("year", *map(level_column, self._factors)):
            for _, sets in split(self._sets, [column]):
                yield from sums.of_description(sets)
        for (year,), animals in split(self._animals, ["year"]):
            yield from sums.of_lengths(year, animals)

    @cached_property
    def _counted_sets(self) -> pd.DataFrame:
        return self._sets[~self._sets["year"].isin(self.clearance.withheld_years + self.clearance.uncounted_years)]

    @cached_property
    def _animals(self) -> pd.DataFrame:
        return sums.index_animals(self._connection, self.version["index_id"], self.version["context_number"])

    def _admits_stratified_mean(self, year_sets: pd.DataFrame) -> bool:
        """Whether a year's stratified estimate may leave. It is a weighted sum of the strata's mean CPUE.

        With the nominal CPUE, which weighs the strata otherwise, it can give a stratum's own mean. So the means are
        recorded as if they had left. A stratum of too few vessels is given a weight unlike the others' instead. The
        estimate can then leave, and the record will refuse the nominal CPUE and the other strata.
        """
        by = ["year", *map(level_column, self._factors)]
        strata = [sets for _, sets in split(year_sets, by)]
        # A stratum without a catch adds nothing to the estimate.
        strata = [sets for sets in strata if (sets["cpue"] > 0).any()]
        thin_strata = [sets for sets in strata if _is_thin(sets)]
        if not thin_strata:
            return self._record.admits([one for sets in strata for one in sums.of_mean_cpue(sets)])
        thin_positions = np.concatenate([sets.positions for sets in thin_strata])
        thin_strata_twice = pd.concat([year_sets, year_sets.iloc[thin_positions]])
        return self._record.admits(sums.of_mean_cpue(Rows.of(thin_strata_twice)))

    def _thin_factor_years(self) -> list[str]:
        catching_vessels = self._sets["vessel_id"].where(self._sets["cpue"] > 0)
        thin: set[str] = set()
        for factor in self._factors:
            n_vessels = catching_vessels.groupby([self._sets["year"], self._sets[level_column(factor)]]).nunique()
            thin.update(f"{factor} in {year}" for year, _ in n_vessels.index[n_vessels < MIN_VESSELS])
        return sorted(thin)

    def _has_separated_level(self) -> bool:
        """Whether some level has no catch or, for a presence model, a catch on every set.

        Such a model first leaves out the years with a catch on every set, which can leave a level with no catch.
        """
        sets = self._sets.assign(is_positive=self._sets["cpue"] > 0)
        if self._has_presence_model:
            sets = sets[~sets.groupby("year")["is_positive"].transform("all")]
        for factor in self._factors:
            shares = sets.groupby(level_column(factor))["is_positive"].mean()
            if (shares == 0).any() or (self._has_presence_model and (shares == 1).any()):
                return True
        return False

    def _with_dependent_variables(self, hidden: set[str]) -> set[str]:
        """Adds the variables whose coefficients, with the index, would give those of a hidden level."""
        hidden = set(hidden)
        for term in sorted(self._terms):
            variables = variables_of(term)
            if len(variables) > 1 and (hidden.intersection(variables) or self._has_a_thin_cell(variables)):
                hidden.update(variables)
        # The intercept is the mean at the reference levels, and one of those may be hidden.
        if any(hidden.intersection(variables_of(term)) for term in self._terms):
            hidden.add(INTERCEPT)
        return hidden

    def _has_a_thin_cell(self, variables: list[str]) -> bool:
        """Whether too few vessels caught anything at some combination of the levels of an interaction."""
        columns = [level_column(variable) for variable in variables if variable in self._factors]
        if YEAR in variables:
            columns.append("year")
        if len(columns) < 2:
            return False
        return any(_is_thin(sets) for _, sets in split(self._sets, columns))


def is_stratified(version: Row) -> bool:
    return json.loads(version["settings"]).get("model") == "stratified"


def _is_thin(sets: Rows) -> bool:
    """Whether fewer than three vessels caught anything."""
    return not has_enough_vessels(sets["set_record"][sets["cpue"] > 0])


def _figures_of(sets: Rows) -> Row:
    is_positive = sets["cpue"] > 0
    vessels = pd.Series(sets["vessel_id"])
    return {
        "n": len(sets),
        "n_positive": int(is_positive.sum()),
        "mean_cpue": math.fsum(sets["cpue"]) / len(sets),
        "n_vessels": vessels.nunique(),
        "n_catching_vessels": vessels[is_positive].nunique(),
    }
