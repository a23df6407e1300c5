"""The rows that may leave, for the tables where that takes more than a condition. policy.yml names these functions."""

from collections.abc import Callable, Iterator, Sequence

import pandas as pd
from duckdb import DuckDBPyConnection

from sandbar.disclosure.groups import MIN_VESSELS, countable_animals
from sandbar.disclosure.secrecy import Secrecy
from sandbar.disclosure.subtraction import Total, showable

Choice = Callable[[DuckDBPyConnection, str, Sequence[Secrecy]], Iterator[pd.DataFrame]]


def _of_each_version(attribute: str) -> Choice:
    def choice(_connection: DuckDBPyConnection, _table: str, versions: Sequence[Secrecy]) -> Iterator[pd.DataFrame]:
        for each in versions:
            owner = {key: each.version[key] for key in ("index_id", "version", "is_current")}
            yield getattr(each, attribute).assign(**owner)

    return choice


levels, peels, terms, totals = map(_of_each_version, ("levels", "peels", "terms", "totals"))


def stations(connection: DuckDBPyConnection, table: str, versions: Sequence[Secrecy]) -> Iterator[pd.DataFrame]:
    """An index's own tables can give the totals by year and by region, so those count as known."""
    cells = connection.table(table).to_arrow_table().to_pandas()
    owner = ["index_id", "version"] if "version" in cells else ["survey_id"]
    wanted = {(each.version["index_id"], each.version["version"]) for each in versions}
    for key, own in cells.groupby(owner):
        if "version" in cells and key not in wanted:
            continue
        if own["is_withheld"].any():
            own = own[own.groupby("year")["n_vessels"].transform("sum") >= MIN_VESSELS]
            own = own.sort_values(["year", "region"]).reset_index(drop=True)
            groups = {"year": own["year"], "region": own["region"], "cell": own.index}
            sums = [
                Total(name, level, frozenset(part.index), part["n_sets"].sum())
                for name, key in groups.items()
                for level, part in own.groupby(key)
            ]
            # Only their number is stored, so at worst the same vessels fished every cell.
            vessels = [frozenset(range(min(count, MIN_VESSELS))) for count in own["n_vessels"]]
            shown = showable(sums, vessels, known=["year", "region"]) if sums else []
            own = own.loc[[total.level for total in shown if total.factor == "cell"]]
        yield own[[*owner, "year", "region", "n_sets"]]


def station_totals(connection: DuckDBPyConnection, _: str, versions: Sequence[Secrecy]) -> Iterator[pd.DataFrame]:
    for cells in stations(connection, "summaries.stations", versions):
        for by in (["year"], ["region"], []):
            yield cells.groupby(["survey_id", *by], as_index=False)["n_sets"].sum()


def length_bins(connection: DuckDBPyConnection, _table: str, _: Sequence[Secrecy]) -> Iterator[pd.DataFrame]:
    query = """
        select survey_id, species, year, sex, length_cm, vessel_id
        from core.lengths inner join analysis.survey_sets using (survey_id, set_id)
        where length_cm is not null and survey_id in (select survey_id from config.surveys where is_confidential)
    """
    totalled = ["survey_id", "species", "year"]
    animals = countable_animals(connection.sql(query).to_arrow_table().to_pandas(), totalled)
    yield animals[[*totalled, "sex", "length_bin_cm"]].drop_duplicates()
