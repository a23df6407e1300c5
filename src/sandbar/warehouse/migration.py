"""The warehouse's format, and bringing a warehouse of an earlier format up to it."""

from typing import Any

from duckdb import DuckDBPyConnection

from sandbar.errors import SandbarError
from sandbar.warehouse.ledgers import create_ledgers
from sandbar.warehouse.relations import has_table, path_of, quoted_name
from sandbar.warehouse.results import Result, declared_results

# Raise this, and add a migration, when stored values must be rewritten. A new result or column needs neither.
FORMAT_VERSION = 3

# The SQL that rewrites the history, by the format that it leads to.
MIGRATIONS = {
    # Format 1 counted the vessels that fished each level, and the three-vessel rule needs those that caught.
    2: """
        update history.versions set factors = list_transform(factors, lambda summary: struct_update(
            summary,
            n_catching_vessels := list_unique([
                one_set.vessel_id for one_set in analysis_sets
                if one_set.cpue > 0
                and if(summary.factor = 'year', one_set.year::varchar, one_set.levels[summary.factor]) = summary.level
            ])::bigint
        ))
    """,
    # Format 2 published every version, and kept no record of that. A blank clearance says that one has left unchecked.
    3: """
        insert into history.clearances by name
        select survey_id, index_id, version from history.versions where is_confidential
    """,
}


def stored_format(connection: DuckDBPyConnection) -> int | None:
    """Returns the warehouse's format, or None if it is new. A format newer than this release's is an error."""
    if not has_table(connection, "meta", "format"):
        return None
    [(format_version,)] = connection.execute("select max(format_version) from meta.format").fetchall()
    if format_version > FORMAT_VERSION:
        raise SandbarError(
            f"{path_of(connection)} has warehouse format {format_version}, and this Sandbar knows only up to "
            f"{FORMAT_VERSION}. Install a newer Sandbar; the file has not been changed."
        )
    return format_version


def migrate(connection: DuckDBPyConnection) -> None:
    """Brings the warehouse up to this release's format.

    Each step is a transaction that can be repeated, so a killed build leaves a warehouse that the next one mends.
    """
    old_format = stored_format(connection)
    create_ledgers(connection)
    _add_declared_results(connection)
    _add_priors(connection)
    if old_format and has_table(connection, "history", "versions"):
        for new_format, rewrite in MIGRATIONS.items():
            if old_format < new_format:
                connection.execute(f"begin; {rewrite}; {_record_format_sql(new_format)} commit")
    if old_format != FORMAT_VERSION:
        connection.execute(f"begin; {_record_format_sql(FORMAT_VERSION)} commit")


def _record_format_sql(format_version: int) -> str:
    return f"""
        create schema if not exists meta;
        create or replace table meta.format as select {format_version} as format_version;
        comment on table meta.format is 'One row: the format that this warehouse is written in.';
        comment on column meta.format.format_version is 'A release refuses a format newer than its own.';
    """


def _add_declared_results(connection: DuckDBPyConnection) -> None:
    """Gives the history tables each declared result and field that they lack. Earlier versions get nulls there."""
    results = declared_results().values()
    for table in sorted({table for result in results for table in result.stored_in}):
        if not has_table(connection, "history", table):
            continue
        relation = connection.table(f"history.{table}")
        column_types = dict(zip(relation.columns, relation.types, strict=True))
        for result in results:
            if table not in result.stored_in:
                continue
            if result.name in column_types:
                _add_missing_fields(connection, table, result, _fields_of(column_types[result.name]))
            else:
                connection.execute(f"alter table history.{table} add column {result.name} {_list_type(result.types)}")


def _add_priors(connection: DuckDBPyConnection) -> None:
    """Gives the stored combinations their column `priors`. It is null for those from before there was a choice."""
    if has_table(connection, "history", "combinations"):
        connection.execute("alter table history.combinations add column if not exists priors varchar")


def _add_missing_fields(
    connection: DuckDBPyConnection, table: str, result: Result, stored_fields: dict[str, str]
) -> None:
    """Widens a result's column to hold its declared fields. Those that are stored keep their place and their type."""
    new_fields = {name: sql_type for name, sql_type in result.types.items() if name not in stored_fields}
    if new_fields:
        column_type = _list_type({**stored_fields, **new_fields})
        connection.execute(f"alter table history.{table} alter column {result.name} type {column_type}")


def _fields_of(list_type: Any) -> dict[str, str]:
    """Returns the name and the SQL type of each field, given DuckDB's type of a list of rows."""
    [(_, row_type)] = list_type.children
    return {name: str(field_type) for name, field_type in row_type.children}


def _list_type(fields: dict[str, str]) -> str:
    """Returns the SQL type of a list of rows with these fields."""
    definitions = ", ".join(f"{quoted_name(name)} {sql_type}" for name, sql_type in fields.items())
    return f"struct({definitions})[]"
