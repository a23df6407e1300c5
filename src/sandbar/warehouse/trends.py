"""This module works out the trends of the stored versions.

A trend is not stored with its version, because it depends on which years may be shown, and that can change later.
"""

import hashlib

import pyarrow as pa
from duckdb import DuckDBPyConnection

from sandbar.stats.method import METHOD_VERSION
from sandbar.warehouse.arrow_types import BOOLEAN, INTEGER, NUMBER, TEXT, records
from sandbar.warehouse.relations import Relation, Row, has_table, rows_of

# The columns of analysis.trends.
TRENDS = pa.schema(
    {
        "index_id": TEXT,
        "version": INTEGER,
        "origin": TEXT,
        "is_combination": BOOLEAN,
        "input_digest": TEXT,
        "trends": records(
            measure=TEXT,
            change=NUMBER,
            lcl=NUMBER,
            ucl=NUMBER,
            first_year=INTEGER,
            earlier_last_year=INTEGER,
            later_first_year=INTEGER,
            last_year=INTEGER,
        ),
    }
)

_SERIES_OF_EACH_VERSION = """
    index_id, version, origin, is_combination,
    list(struct_pack(year, estimate, cv, is_log_scale) order by year) as years
"""


def trend_table(session: DuckDBPyConnection, shown_years: Relation) -> pa.Table:
    """Returns a row for each version. A series that the last build had too keeps the trends that it had then."""
    trends_by_digest = _last_trends(session)
    versions = rows_of(shown_years.aggregate(_SERIES_OF_EACH_VERSION).order("index_id, version"))
    for version in versions:
        digest = hashlib.sha256(repr((METHOD_VERSION, version["years"])).encode()).hexdigest()
        if digest not in trends_by_digest:
            trends_by_digest[digest] = _trends_of(version["years"])
        version["input_digest"] = digest
        version["trends"] = trends_by_digest[digest]
    return pa.Table.from_pylist(versions, TRENDS)


def _last_trends(session: DuckDBPyConnection) -> dict[str, list[Row]]:
    if not has_table(session, "analysis", "trends"):
        return {}
    return dict(session.execute("select input_digest, trends from analysis.trends").fetchall())


def _trends_of(years: list[Row]) -> list[Row]:
    # These are slow to import, and a build with no new version does not need them.
    import pandas as pd

    from sandbar.stats.trend import trends

    # Such a year has no log. It is also among the lowest, so a trend of the other years would mislead.
    if any(year["is_log_scale"] and year["estimate"] is not None and year["estimate"] <= 0 for year in years):
        return []
    return pa.Table.from_pandas(trends(pd.DataFrame(years))).to_pylist()
