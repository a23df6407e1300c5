"""The `landing` tables, which stand in for a survey's files when rows are loaded by SQL."""

from collections.abc import Iterable

from duckdb import DuckDBPyConnection

from sandbar.warehouse.relations import has_table

INPUT_TABLES = ("sets", "catches", "lengths")


def landing_table(session: DuckDBPyConnection, survey_id: str, table: str) -> str | None:
    """The table's name, if it exists. Survey ids hold no quotes, so the name is safe in SQL."""
    name = f"{survey_id}_{table}"
    return f'landing."{name}"' if has_table(session, "landing", name) else None


def has_landed(session: DuckDBPyConnection, survey_id: str) -> bool:
    names = [landing_table(session, survey_id, table) for table in INPUT_TABLES]
    return any(session.execute(f"select 1 from {name} limit 1").fetchall() for name in names if name)


def landed_surveys(session: DuckDBPyConnection, survey_ids: Iterable[str]) -> list[str]:
    return [survey_id for survey_id in survey_ids if has_landed(session, survey_id)]
