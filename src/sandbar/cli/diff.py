"""`sandbar diff`: why an index moved between two of its versions."""

from argparse import Namespace
from collections import Counter

from duckdb import DuckDBPyConnection

from sandbar import warehouse
from sandbar.errors import SandbarError
from sandbar.output.text_table import aligned
from sandbar.warehouse.reading import up_to_date
from sandbar.warehouse.relations import Relation, quoted, where
from sandbar.warehouse.versions import Version, build_warning, choose_versions

MAX_SETS_SHOWN = 20

_YEAR_COLUMNS = """
    year,
    from_n,
    to_n,
    printf('%.4g', from_estimate)::double as from_estimate,
    printf('%.4g', to_estimate)::double as to_estimate,
    round(pct_change, 1) + 0 as pct_change,
    round(from_cv, 3) as from_cv,
    round(to_cv, 3) as to_cv
"""


def run(options: Namespace) -> None:
    if len(options.versions) not in (0, 2):
        raise SandbarError("Give two versions to compare, or none for the previous and the current one.")
    with up_to_date(options.warehouse) as path, warehouse.connect(path) as connection:
        if options.versions:
            old_name, new_name = options.versions
            (old,) = choose_versions(connection, [options.index], old_name)
            (new,) = choose_versions(connection, [options.index], new_name)
        else:
            (new,) = choose_versions(connection, [options.index])
            if new.previous_version is None:
                print(f"{new.label} has no earlier version to compare with.")
                return
            (old,) = choose_versions(connection, [new.index_id], new.previous_version)
        _print_changes(connection, old, new)


def _print_changes(connection: DuckDBPyConnection, old: Version, new: Version) -> None:
    print(f"From {old.label}, fitted {old.fitted_at:%Y-%m-%d %H:%M} UTC")
    print(f"to   {new.label}, fitted {new.fitted_at:%Y-%m-%d %H:%M} UTC")
    if new.is_confidential:
        print("CONFIDENTIAL: this listing names single sets.")

    sets = _changes(connection, "set_changes", old, new)
    if new.is_current and not build_warning(connection):
        sets = _with_reasons_for_removal(connection, sets, new)
    _print_set_changes(sets.select("change, set_id, year, detail").order("change, year, set_id"))

    settings = _changes(connection, "setting_changes", old, new)
    settings = settings.select("kind, item, from_value, to_value").order("kind desc, item")
    _print_section("Terms, settings, packages and files", settings)

    years = _changes(connection, "year_changes", old, new)
    years = years.select(_YEAR_COLUMNS).order("year")
    _print_section("By year", years)


def _changes(connection: DuckDBPyConnection, table: str, old: Version, new: Version) -> Relation:
    """Returns the rows of a table of `indices` that are about this pair of versions."""
    return connection.sql(f"""
        from indices.{table}
        where index_id = {quoted(new.index_id)} and from_version = {old.version} and to_version = {new.version}
    """)


def _with_reasons_for_removal(connection: DuckDBPyConnection, sets: Relation, current: Version) -> Relation:
    """Names the rules that removed each set. Only the last build's exclusions are kept, so only those can be named."""
    exclusions = where(connection.table("quality.exclusions"), "index_id", current.index_id)
    reasons = exclusions.aggregate("set_id, string_agg(distinct rule, ', ' order by rule) as rules", "set_id")
    detail = "if(change = 'removed', coalesce('fails ' || rules, 'no longer in the input'), detail) as detail"
    return sets.join(reasons, "set_id", how="left").select(f"change, set_id, year, {detail}")


def _print_set_changes(sets: Relation) -> None:
    rows = sets.fetchall()
    counts = Counter(change for change, *_ in rows)
    print(f"\nSets: {counts['added']:,} added, {counts['removed']:,} removed, {counts['changed']:,} changed")
    if rows:
        print(aligned(sets.columns, rows[:MAX_SETS_SHOWN]))
    if len(rows) > MAX_SETS_SHOWN:
        print(f"... and {len(rows) - MAX_SETS_SHOWN:,} more in indices.set_changes")


def _print_section(title: str, changes: Relation) -> None:
    rows = changes.fetchall()
    if rows:
        print(f"\n{title}:")
        print(aligned(changes.columns, rows))
    else:
        print(f"\n{title}: no change")
