"""What is withheld of one confidential version, beyond the rows that SQL has flagged with `is_withheld`."""

from functools import cached_property
from typing import NamedTuple

import pandas as pd
from duckdb import DuckDBPyConnection

from sandbar.disclosure.groups import MIN_VESSELS
from sandbar.disclosure.suppression import Total, showable_totals
from sandbar.stats.method import YEAR, variables_of
from sandbar.warehouse.relations import Row, quoted, quoted_name

# A factor with more levels shows all of them or none, since the search for a safe subset grows fast.
MAX_LEVELS_SEARCHED = 200


class _Figures(NamedTuple):
    """The figures that describe a group of sets."""

    n: int
    n_positive: int
    mean_cpue: float
    n_vessels: int
    n_catching_vessels: int


FIGURES = list(_Figures._fields)
LEVEL_COLUMNS = ["factor", "level", *FIGURES]


class Secrecy:
    """Decides which levels, terms and peels of a confidential version may leave the warehouse.

    `version` is its row of indices.versions.
    """

    def __init__(self, connection: DuckDBPyConnection, version: Row) -> None:
        self._connection = connection
        self.version = version
        self.withheld_years: list[int] = version["withheld_years"]

    @cached_property
    def is_whole(self) -> bool:
        """Whether no year or level that appears in the results is withheld.

        The levels of a factor that is only ever a random term, such as vessel, appear in no result.
        """
        model_terms = self._stored("terms")
        fixed_terms = model_terms["term"][~model_terms["is_random"]]
        tested_terms = self._stored("selection_steps")["term"]
        factors_in_results: set[str] = set()
        for term in (*fixed_terms, *tested_terms):
            factors_in_results.update(variables_of(term))
        only_random = set(model_terms["term"]) - factors_in_results
        return self._factors_with_withheld_levels <= only_random

    @cached_property
    def levels(self) -> pd.DataFrame:
        """The rows of indices.factors that may leave, counted over the years that are shown."""
        if not self._stored_levels["is_withheld"].any():
            return self._stored_levels[LEVEL_COLUMNS]
        factors = self._factors_to_search()
        return _showable_levels(self._sums_by_vessel(factors), factors)

    @property
    def totals(self) -> pd.DataFrame:
        """One row of figures for all the years that are shown, or no row if none is."""
        sums = self._sums_by_vessel([])
        if sums.empty:
            return pd.DataFrame([], columns=FIGURES)
        return pd.DataFrame([_figures_of(sums)], columns=FIGURES)

    @property
    def terms(self) -> pd.DataFrame:
        """The terms whose coefficients may leave. The others, with the index, would give a withheld level's."""
        terms = self._stored("coefficients")[["submodel", "term"]].drop_duplicates()
        withheld_variables = set(self._factors_with_withheld_levels)

        has_withheld_interaction = False
        interactions = terms["term"][terms["term"].str.contains(":")]
        for interaction in interactions:
            if self._must_withhold(interaction, withheld_variables):
                withheld_variables.update(variables_of(interaction))
                has_withheld_interaction = True

        # The intercept is the mean at the reference levels, and one of those may be withheld.
        if has_withheld_interaction or not self.is_whole:
            withheld_variables.add("(intercept)")
        may_leave = [withheld_variables.isdisjoint(variables_of(term)) for term in terms["term"]]
        return terms[may_leave]

    @property
    def peels(self) -> pd.DataFrame:
        """The peels that remove no withheld year. Two fits that differ by such a year would tell of it."""
        peels = self._stored("peels")
        last_withheld_year = max(self.withheld_years, default=0)
        return peels[peels["first_year_removed"] > last_withheld_year][["peel"]]

    @cached_property
    def _stored_levels(self) -> pd.DataFrame:
        return self._stored("factors")

    @cached_property
    def _factors_with_withheld_levels(self) -> set[str]:
        stored_counts = self._stored_levels["factor"].value_counts()
        shown_counts = self.levels["factor"].value_counts()
        return {factor for factor, n_stored in stored_counts.items() if shown_counts.get(factor, 0) < n_stored}

    def _factors_to_search(self) -> list[str]:
        """Returns the factors that can show some levels: all but those with very many, of which one is withheld."""
        factors = []
        for factor, is_withheld in self._stored_levels.groupby("factor")["is_withheld"]:
            if len(is_withheld) <= MAX_LEVELS_SEARCHED or not is_withheld.any():
                factors.append(factor)
        return factors

    def _must_withhold(self, interaction: str, withheld_variables: set[str]) -> bool:
        """Whether an interaction has a withheld factor, or a combination of levels in which too few vessels caught."""
        categorical = set(self._stored_levels["factor"])
        factors = [variable for variable in variables_of(interaction) if variable in categorical]
        if withheld_variables.intersection(factors):
            return True
        if len(factors) < 2:
            return False
        sums = self._sums_by_vessel(factors)
        cell_keys = [sums[_level_column(factor)] for factor in factors]
        n_vessels = _catching_vessels(sums).groupby(cell_keys).nunique()
        return bool((n_vessels < MIN_VESSELS).any())

    @property
    def _condition(self) -> str:
        """The SQL condition that picks this version's rows of a table."""
        return f"index_id = {quoted(self.version['index_id'])} and version = {self.version['version']}"

    def _stored(self, table: str) -> pd.DataFrame:
        """Returns this version's rows of a table of `indices`, with nothing withheld."""
        return self._connection.sql(f"from indices.{table} where {self._condition}").to_arrow_table().to_pandas()

    def _sums_by_vessel(self, factors: list[str]) -> pd.DataFrame:
        """Adds up the sets of the years that are shown, by vessel and by the levels of these factors."""
        keys = []
        for factor in factors:
            level = "year::varchar" if factor == YEAR else f"levels[{quoted(factor)}]"
            keys.append(f"{level} as {quoted_name(_level_column(factor))}")
        keys.append("vessel_id")
        query = f"""
            select {", ".join(keys)}, count(*) as n, count(*) filter (where cpue > 0) as n_positive, fsum(cpue) as cpue
            from indices.analysis_sets
            where {self._condition} and not list_contains({self.withheld_years}::int[], year)
            group by all order by all
        """
        return self._connection.sql(query).to_arrow_table().to_pandas()


def _level_column(factor: str) -> str:
    """Names the column of a factor's levels. The prefix is needed since a factor may be called n or vessel_id."""
    return f"factor:{factor}"


def _catching_vessels(sums: pd.DataFrame) -> pd.Series:
    """Returns each row's vessel, or a blank where that vessel caught nothing."""
    return sums["vessel_id"].where(sums["n_positive"] > 0)


def _showable_levels(sums: pd.DataFrame, factors: list[str]) -> pd.DataFrame:
    """Returns the levels of these factors that may be shown, with their figures."""
    # A cell is one combination of a level of every factor.
    cell_numbers = sums.groupby([_level_column(factor) for factor in factors]).ngroup()
    vessels_by_cell = [frozenset(vessels.dropna()) for _, vessels in _catching_vessels(sums).groupby(cell_numbers)]

    totals = []
    sums_by_total = {}
    for factor in factors:
        for level, level_sums in sums.groupby(_level_column(factor)):
            total = Total(factor, level, frozenset(cell_numbers[level_sums.index]), level_sums["n"].sum())
            totals.append(total)
            sums_by_total[total] = level_sums

    rows = []
    for total in showable_totals(totals, vessels_by_cell, public_factors=[YEAR]):
        rows.append((total.factor, total.level, *_figures_of(sums_by_total[total])))
    return pd.DataFrame(rows, columns=LEVEL_COLUMNS)


def _figures_of(sums: pd.DataFrame) -> _Figures:
    n_sets = sums["n"].sum()
    return _Figures(
        n=n_sets,
        n_positive=sums["n_positive"].sum(),
        mean_cpue=sums["cpue"].sum() / n_sets,
        n_vessels=sums["vessel_id"].nunique(),
        n_catching_vessels=_catching_vessels(sums).nunique(),
    )
