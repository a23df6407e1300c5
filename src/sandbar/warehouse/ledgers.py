"""This module makes the tables of `history` that Sandbar's own code writes, where dbt writes the others."""

import hashlib

from duckdb import DuckDBPyConnection

from sandbar.warehouse.relations import has_table, quoted

# Each table has its description, and the type and the description of each of its columns.
LEDGERS: dict[str, tuple[str, dict[str, tuple[str, str]]]] = {
    "disclosures": (
        "One row per sum of a confidential survey that has left the warehouse. It holds only hashes.",
        {
            "survey_hash": ("varchar", "MD5 of the survey's id."),
            "quantity_hash": ("varchar", "MD5 of what was added up, such as sets or catches."),
            "is_checked": ("boolean", "False if it left under an earlier Sandbar, or while the survey was open."),
            "records": ("ubigint[]", "A hash of each set or animal in the sum, with one of its vessel."),
        },
    ),
    "clearances": (
        "One row per confidential survey, and one per version and context of its indices: which figures may leave.",
        {
            "survey_id": ("varchar", "The survey."),
            "index_id": ("varchar", "The index. Null in the row for the survey's own tables in the last build."),
            "version": ("integer", "The index's version."),
            "context_number": ("integer", "The row of history.contexts that the version then had."),
            "cleared": ("varchar", "What passed the three-vessel rule, as JSON. Null if it left before format 3."),
        },
    ),
    "releases": (
        "One row per release and version of an index or a combination that it froze.",
        {
            "release": ("varchar", "The release's name."),
            "index_id": ("varchar", "The index or the combination."),
            "version": ("integer", "Its version."),
            "released_at": ("timestamp", "When the release was made, in UTC."),
            "is_combination": ("boolean", "Whether index_id names a combination."),
            "words": ("varchar", "The survey's settings at the time, with their titles and descriptions, as JSON."),
            "tables": ("map(varchar, blob)", "The version's rows of each table at the time, as Parquet."),
        },
    ),
    "purges": (
        "One row per version that was purged, so that neither its number nor the name of its release is used again.",
        {
            "id_hash": ("varchar", "MD5 of the id of the index or the combination."),
            "version": ("integer", "The version's number."),
            "purged_at": ("timestamp", "When it was purged, in UTC."),
            "releases": ("varchar[]", "The releases that it was in."),
        },
    ),
}


def create_ledgers(connection: DuckDBPyConnection) -> None:
    """Creates those of the tables that the warehouse lacks."""
    for name, (description, columns) in LEDGERS.items():
        if has_table(connection, "history", name):
            continue
        definitions = ", ".join(f'"{column}" {sql_type}' for column, (sql_type, _) in columns.items())
        statements = [
            "create schema if not exists history",
            f"create table history.{name} ({definitions})",
            f"comment on table history.{name} is {quoted(description)}",
        ]
        for column, (_, about) in columns.items():
            statements.append(f'comment on column history.{name}."{column}" is {quoted(about)}')
        connection.execute(f"begin; {'; '.join(statements)}; commit")


def hash_of(name: str) -> str:
    """Returns what SQL's md5() does. It stands for a name in the tables that outlive a purge."""
    return hashlib.md5(name.encode(), usedforsecurity=False).hexdigest()
