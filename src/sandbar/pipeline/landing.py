"""The `landing` tables, which stand in for a survey's files when rows are loaded by SQL."""

import hashlib

from duckdb import DuckDBPyConnection

from sandbar.reading.grid import Grid, NumberedRows
from sandbar.reading.typed import arrow_rows
from sandbar.survey.loading import built_in_ids
from sandbar.warehouse import has_table

INPUT_TABLES = ("sets", "catches", "lengths")


def landing_table(session: DuckDBPyConnection, survey_id: str, table: str) -> str | None:
    """The table's name, if it exists. Survey ids hold no quotes, so the name is safe in SQL."""
    name = f"{survey_id}_{table}"
    return f'landing."{name}"' if has_table(session, "landing", name) else None


def has_landed(session: DuckDBPyConnection, survey_id: str) -> bool:
    names = [landing_table(session, survey_id, table) for table in INPUT_TABLES]
    return any(session.execute(f"select 1 from {name} limit 1").fetchall() for name in names if name)


def landed_surveys(session: DuckDBPyConnection) -> list[str]:
    return [survey_id for survey_id in built_in_ids() if has_landed(session, survey_id)]


def landing_grid(session: DuckDBPyConnection, name: str) -> Grid:
    def rows() -> NumberedRows:
        table = session.sql(f"select * from {name}").to_arrow_table()
        yield from arrow_rows(table.column_names, table.to_batches(8192))

    return Grid("landing", rows)


def landing_digest(grid: Grid) -> str:
    digest = hashlib.sha256()
    for _, row in grid.rows():
        digest.update(repr(row).encode())
    return digest.hexdigest()
