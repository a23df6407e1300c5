"""The `landing` tables, which stand in for a survey's files when its rows are loaded by SQL."""

from collections.abc import Iterable

from duckdb import DuckDBPyConnection

from sandbar.warehouse.relations import has_table, quoted_name

INPUT_TABLES = ("sets", "catches", "lengths")


def landing_table(session: DuckDBPyConnection, survey_id: str, table: str) -> str | None:
    """Returns the SQL name of a survey's landing table, or None if there is no such table."""
    name = f"{survey_id}_{table}"
    if not has_table(session, "landing", name):
        return None
    return f"landing.{quoted_name(name)}"


def has_landed(session: DuckDBPyConnection, survey_id: str) -> bool:
    """Whether any of the survey's landing tables has a row."""
    for table in INPUT_TABLES:
        name = landing_table(session, survey_id, table)
        if name and session.execute(f"select 1 from {name} limit 1").fetchall():
            return True
    return False


def landed_surveys(session: DuckDBPyConnection, survey_ids: Iterable[str]) -> list[str]:
    """Returns those of the surveys that have rows in a landing table."""
    return [survey_id for survey_id in survey_ids if has_landed(session, survey_id)]
