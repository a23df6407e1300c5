"""`sandbar diff`: why an index moved."""

from argparse import Namespace

from duckdb import DuckDBPyConnection, DuckDBPyRelation

from sandbar import warehouse
from sandbar.errors import SandbarError
from sandbar.output.text_table import aligned
from sandbar.warehouse.reading import up_to_date
from sandbar.warehouse.versions import Version, choose_versions

SETS_SHOWN = 20


def run(options: Namespace) -> None:
    if len(options.versions) not in (0, 2):
        raise SandbarError("Give two versions to compare, or none for the previous and the current one.")
    with up_to_date(options.warehouse) as path, warehouse.connect(path) as connection:
        if options.versions:
            old, new = (choose_versions(connection, [options.index], number)[0] for number in options.versions)
        else:
            (new,) = choose_versions(connection, [options.index])
            if new.previous_version is None:
                print(f"{new.label} has no earlier version to compare with.")
                return
            (old,) = choose_versions(connection, [new.index_id], new.previous_version)
        print(f"From {old.label}, fitted {old.fitted_at:%Y-%m-%d %H:%M} UTC")
        print(f"to   {new.label}, fitted {new.fitted_at:%Y-%m-%d %H:%M} UTC")
        if new.is_confidential:
            print("CONFIDENTIAL: this listing names single sets.")
        _show_changes(connection, old, new)


def _show_changes(connection: DuckDBPyConnection, old: Version, new: Version) -> None:
    def changes(table: str) -> DuckDBPyRelation:
        pair = f"index_id = '{new.index_id}' and from_version = {old.version} and to_version = {new.version}"
        return connection.sql(f"from indices.{table} where {pair}")

    sets = changes("set_changes").select("change, set_id, year, detail").order("change, year, set_id")
    rows = sets.fetchall()
    counts = [f"{sum(row[0] == change for row in rows):,} {change}" for change in ("added", "removed", "changed")]
    print(f"\nSets: {', '.join(counts)}")
    if rows:
        print(aligned(sets.columns, rows[:SETS_SHOWN]))
    if len(rows) > SETS_SHOWN:
        print(f"... and {len(rows) - SETS_SHOWN:,} more in indices.set_changes")

    settings = changes("setting_changes").select("kind, item, from_value, to_value").order("kind desc, item")
    years = changes("year_changes").select("year, from_n, to_n, from_estimate, to_estimate, pct_change, from_cv, to_cv")
    for title, table in (("Terms, settings, packages and files", settings), ("By year", years.order("year"))):
        rows = table.fetchall()
        print(f"\n{title}:\n{aligned(table.columns, rows)}" if rows else f"\n{title}: no change")
