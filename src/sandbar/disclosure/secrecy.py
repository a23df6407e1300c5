"""What is withheld of one confidential version, beyond the rows that SQL has flagged."""

from functools import cached_property

import pandas as pd
from duckdb import DuckDBPyConnection

from sandbar.disclosure.groups import MIN_VESSELS
from sandbar.disclosure.subtraction import Total, showable
from sandbar.stats.method import YEAR, variables_of
from sandbar.warehouse.relations import Row, quoted, quoted_name

FIGURES = ["n", "n_positive", "mean_cpue", "n_vessels", "n_catching_vessels"]

# A factor with more levels shows all of them or none, since the search for a safe subset grows fast.
MAX_LEVELS_SEARCHED = 200


class Secrecy:
    def __init__(self, connection: DuckDBPyConnection, version: Row) -> None:
        self._connection, self.version = connection, version
        self.withheld_years: list[int] = version["withheld_years"]

    @cached_property
    def is_whole(self) -> bool:
        """The levels of a factor that is only ever a random term, such as vessel, are in no result."""
        tested = {*self._terms["term"][~self._terms["is_random"]], *self._rows("selection_steps")["term"]}
        random_only = set(self._terms["term"]) - {name for term in tested for name in variables_of(term)}
        return self._thinned <= random_only

    @cached_property
    def levels(self) -> pd.DataFrame:
        """The rows of indices.factors that may leave, counted over the years that are shown."""
        stored = self._stored_levels
        if not stored["is_withheld"].any():
            return stored[["factor", "level", *FIGURES]]
        sizes = stored.groupby("factor")["is_withheld"].agg(["size", "any"])
        factors = [name for name, (size, is_thin) in sizes.iterrows() if size <= MAX_LEVELS_SEARCHED or not is_thin]
        rows = self._by_vessel(factors)
        atom = rows.groupby([_column(name) for name in factors]).ngroup()
        vessels = [
            frozenset(each.dropna()) for _, each in rows["vessel_id"].where(rows["n_positive"] > 0).groupby(atom)
        ]
        parts = {(name, level): part for name in factors for level, part in rows.groupby(_column(name))}
        totals = [Total(*key, frozenset(atom[part.index]), part["n"].sum()) for key, part in parts.items()]
        shown = [(total.factor, total.level) for total in showable(totals, vessels, known=[YEAR])] if totals else []
        return pd.DataFrame([(*key, *_figures(parts[key])) for key in shown], columns=["factor", "level", *FIGURES])

    @property
    def totals(self) -> pd.DataFrame:
        rows = self._by_vessel([])
        return pd.DataFrame([_figures(rows)] if len(rows) else [], columns=FIGURES)

    @property
    def terms(self) -> pd.DataFrame:
        """The terms whose coefficients may leave. The others, with the index, would give a withheld level's."""
        terms = self._rows("coefficients")[["submodel", "term"]].drop_duplicates()
        categories, unsafe = set(self._stored_levels["factor"]), set(self._thinned)
        has_thin_cell = False
        for term in terms["term"][terms["term"].str.contains(":")]:
            names = [name for name in variables_of(term) if name in categories]
            if unsafe.intersection(names) or (len(names) > 1 and self._has_thin_cell(names)):
                unsafe, has_thin_cell = unsafe | set(variables_of(term)), True
        if has_thin_cell or not self.is_whole:
            unsafe.add("(intercept)")
        return terms[[not unsafe.intersection(variables_of(term)) for term in terms["term"]]]

    @property
    def peels(self) -> pd.DataFrame:
        peels = self._rows("peels")
        return peels[peels["first_year_removed"] > max(self.withheld_years, default=0)][["peel"]]

    @cached_property
    def _thinned(self) -> set[str]:
        """The factors that have lost a level."""
        shown = self.levels["factor"].value_counts()
        return {name for name, n in self._stored_levels["factor"].value_counts().items() if shown.get(name, 0) < n}

    @cached_property
    def _stored_levels(self) -> pd.DataFrame:
        return self._rows("factors")

    @cached_property
    def _terms(self) -> pd.DataFrame:
        return self._rows("terms")

    def _has_thin_cell(self, factors: list[str]) -> bool:
        rows = self._by_vessel(factors)
        catching = rows["vessel_id"].where(rows["n_positive"] > 0).groupby([rows[_column(name)] for name in factors])
        return bool((catching.nunique() < MIN_VESSELS).any())

    def _rows(self, table: str) -> pd.DataFrame:
        return self._connection.sql(f"from indices.{table} where {self._own}").to_arrow_table().to_pandas()

    @property
    def _own(self) -> str:
        return f"index_id = {quoted(self.version['index_id'])} and version = {self.version['version']}"

    def _by_vessel(self, factors: list[str]) -> pd.DataFrame:
        """The sets of the years that are shown, added up by vessel and by these factors."""
        values = {name: "year::varchar" if name == YEAR else f"levels[{quoted(name)}]" for name in factors}
        keys = "".join(f"{value} as {quoted_name(_column(name))}, " for name, value in values.items())
        query = f"""
            select {keys} vessel_id, count(*) as n, count(*) filter (where cpue > 0) as n_positive, fsum(cpue) as cpue
            from indices.analysis_sets where {self._own} and not list_contains({self.withheld_years}::int[], year)
            group by all order by all
        """
        return self._connection.sql(query).to_arrow_table().to_pandas()


def _column(factor: str) -> str:
    """A factor may be called n or vessel_id."""
    return f"factor:{factor}"


def _figures(rows: pd.DataFrame) -> tuple[float, ...]:
    n, vessels = rows["n"].sum(), rows["vessel_id"]
    return (
        n,
        rows["n_positive"].sum(),
        rows["cpue"].sum() / n,
        vessels.nunique(),
        vessels[rows["n_positive"] > 0].nunique(),
    )
