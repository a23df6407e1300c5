"""The warehouse's format, and bringing an earlier one up to it."""

from typing import Any

from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError
from sandbar.warehouse.relations import has_table, path_of, quoted_name
from sandbar.warehouse.results import Result, declared_results

# Raise this, and add a migration, when stored values must be rewritten. A new result or column needs neither.
FORMAT_VERSION = 2

_MARK = """
    create schema if not exists meta;
    create or replace table meta.format as select {} as format_version;
    comment on table meta.format is 'One row: the format that this warehouse is written in.';
    comment on column meta.format.format_version is 'A release refuses a format newer than its own.';
"""

# By the format that each leads to.
MIGRATIONS = {
    2: """
        update history.versions set factors = list_transform(factors, lambda summary: struct_update(
            summary,
            n_catching_vessels := list_unique([
                one.vessel_id for one in analysis_sets
                if one.cpue > 0
                and if(summary.factor = 'year', one.year::varchar, one.levels[summary.factor]) = summary.level
            ])::bigint
        ))
    """,
}


def stored_format(connection: DuckDBPyConnection) -> int | None:
    """Refuses a format that this release does not know."""
    if not has_table(connection, "meta", "format"):
        return None
    found = connection.execute("select max(format_version) from meta.format").fetchall()[0][0]
    if found > FORMAT_VERSION:
        raise SandbarError(
            f"{path_of(connection)} has warehouse format {found}, and this Sandbar knows only up to "
            f"{FORMAT_VERSION}. Install a newer Sandbar; the file has not been changed."
        )
    return found


def migrate(connection: DuckDBPyConnection) -> None:
    """Each step is a transaction that can be repeated, so a kill leaves a warehouse that the next build mends."""
    found = stored_format(connection)
    for name in sorted({result.stored_in for result in declared_results().values()}):
        if has_table(connection, "history", name):
            table = connection.table(f"history.{name}")
            types = dict(zip(table.columns, table.types, strict=True))
            for result in (each for each in declared_results().values() if each.stored_in == name):
                _make_room(connection, result, types.get(result.name))
    for version, rewrite in MIGRATIONS.items():
        if found and found < version and has_table(connection, "history", "versions"):
            connection.execute(f"begin; {rewrite}; {_MARK.format(version)} commit")
    if found != FORMAT_VERSION:
        connection.execute(f"begin; {_MARK.format(FORMAT_VERSION)} commit")


def _make_room(connection: DuckDBPyConnection, result: Result, column: Any) -> None:
    """Adds what is declared and not yet in the stored `column` type. It is null in earlier versions."""
    stored = {name: str(kind) for name, kind in column.children[0][1].children} if column else {}
    if result.types.keys() - stored.keys():
        fields = stored | {name: kind for name, kind in result.types.items() if name not in stored}
        kind = f"struct({', '.join(f'{quoted_name(name)} {kind}' for name, kind in fields.items())})[]"
        change = f"alter column {result.name} type" if column else f"add column {result.name}"
        connection.execute(f"alter table history.{result.stored_in} {change} {kind}")
