"""The rows that may leave the warehouse, for the tables where choosing them takes more than an SQL condition.

policy.yml names a public function of this module as a table's `chosen_by`. Each takes the connection, the table's name
and the confidential versions that are being read. It yields data frames that hold the keys of the rows that may leave,
and any figures that it has counted again.
"""

from collections.abc import Iterator, Sequence

import pandas as pd
from duckdb import DuckDBPyConnection

from sandbar.disclosure.groups import MIN_VESSELS, countable_animals
from sandbar.disclosure.secrecy import Secrecy
from sandbar.disclosure.suppression import Total, showable_totals

_CONFIDENTIAL_LENGTHS = """
    select survey_id, species, year, sex, length_cm, vessel_id
    from core.lengths inner join analysis.survey_sets using (survey_id, set_id)
    where length_cm is not null and survey_id in (select survey_id from config.surveys where is_confidential)
"""


def levels(_connection: DuckDBPyConnection, _table: str, versions: Sequence[Secrecy]) -> Iterator[pd.DataFrame]:
    for secrecy in versions:
        yield _with_version_keys(secrecy.levels, secrecy)


def peels(_connection: DuckDBPyConnection, _table: str, versions: Sequence[Secrecy]) -> Iterator[pd.DataFrame]:
    for secrecy in versions:
        yield _with_version_keys(secrecy.peels, secrecy)


def terms(_connection: DuckDBPyConnection, _table: str, versions: Sequence[Secrecy]) -> Iterator[pd.DataFrame]:
    for secrecy in versions:
        yield _with_version_keys(secrecy.terms, secrecy)


def totals(_connection: DuckDBPyConnection, _table: str, versions: Sequence[Secrecy]) -> Iterator[pd.DataFrame]:
    for secrecy in versions:
        yield _with_version_keys(secrecy.totals, secrecy)


def stations(connection: DuckDBPyConnection, table: str, versions: Sequence[Secrecy]) -> Iterator[pd.DataFrame]:
    """Yields the counts of sets by year and region that may leave, for each index version or for each survey."""
    all_cells = connection.table(table).to_arrow_table().to_pandas()
    is_versioned = "version" in all_cells
    owner_columns = ["index_id", "version"] if is_versioned else ["survey_id"]
    wanted = {(secrecy.version["index_id"], secrecy.version["version"]) for secrecy in versions}
    for owner, cells in all_cells.groupby(owner_columns):
        if is_versioned and owner not in wanted:
            continue
        if cells["is_withheld"].any():
            cells = _showable_station_cells(cells)
        yield cells[[*owner_columns, "year", "region", "n_sets"]]


def station_totals(connection: DuckDBPyConnection, _table: str, versions: Sequence[Secrecy]) -> Iterator[pd.DataFrame]:
    """Yields each survey's sets by year, by region and in all, added up over only the cells that may leave."""
    for cells in stations(connection, "summaries.stations", versions):
        for keys in (["survey_id", "year"], ["survey_id", "region"], ["survey_id"]):
            yield cells.groupby(keys, as_index=False)["n_sets"].sum()


def length_bins(connection: DuckDBPyConnection, _table: str, _versions: Sequence[Secrecy]) -> Iterator[pd.DataFrame]:
    """Yields the cells of the confidential surveys' length frequencies that may leave."""
    animals = connection.sql(_CONFIDENTIAL_LENGTHS).to_arrow_table().to_pandas()
    totalled_by = ["survey_id", "species", "year"]
    countable = countable_animals(animals, totalled_by)
    yield countable[[*totalled_by, "sex", "length_bin_cm"]].drop_duplicates()


def _with_version_keys(rows: pd.DataFrame, secrecy: Secrecy) -> pd.DataFrame:
    return rows.assign(
        index_id=secrecy.version["index_id"],
        version=secrecy.version["version"],
        is_current=secrecy.version["is_current"],
    )


def _showable_station_cells(cells: pd.DataFrame) -> pd.DataFrame:
    """Returns the cells of one table of years by regions that may be shown.

    An index's other tables can give the totals by year and by region, so those count as public.
    """
    vessels_in_year = cells.groupby("year")["n_vessels"].transform("sum")
    cells = cells[vessels_in_year >= MIN_VESSELS]
    cells = cells.sort_values(["year", "region"]).reset_index(drop=True)
    if cells.empty:
        return cells

    groupings = {"year": cells["year"], "region": cells["region"], "cell": cells.index}
    table_totals = []
    for factor, grouping in groupings.items():
        for level, level_cells in cells.groupby(grouping):
            table_totals.append(Total(factor, level, frozenset(level_cells.index), level_cells["n_sets"].sum()))

    # Only the number of vessels is stored, so the worst case is assumed: that the same vessels fished every cell.
    vessels_by_cell = [frozenset(range(min(n_vessels, MIN_VESSELS))) for n_vessels in cells["n_vessels"]]
    shown = showable_totals(table_totals, vessels_by_cell, public_factors=["year", "region"])
    shown_cells = [total.level for total in shown if total.factor == "cell"]
    return cells.loc[shown_cells]
