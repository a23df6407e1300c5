"""`sandbar purge`: removes an index, or one version of it, from the warehouse and from published/."""

from argparse import Namespace
from pathlib import Path

from sandbar import warehouse
from sandbar.errors import SandbarError
from sandbar.pipeline.running.publishing import published_folder
from sandbar.pipeline.running.revising import owners_of_tables, purge_published
from sandbar.warehouse.purging import Plan, plan_purge, write_purged_copy
from sandbar.warehouse.reading import bring_up_to_date, up_to_date
from sandbar.warehouse.removal import Removal
from sandbar.words import count_of, listed, plural

NOT_REACHED = (
    "A purge does not reach your input files, `landing` tables, reports, exports, backups, logs or Data Docs, "
    "nor a model of yours that does not say whose rows it holds."
)


def run(options: Namespace) -> None:
    with up_to_date(options.warehouse) as path, warehouse.connect(path) as connection:
        plan = plan_purge(connection, options.index)
        removal = plan.removal_from(connection, "indices")
        built_ids = {index_id for (index_id,) in connection.execute("select index_id from indices.status").fetchall()}

    _print_plan(plan, removal, options.warehouse)
    releases = sorted({release for names in plan.releases_by_version.values() for release in names})
    if releases and not options.force:
        raise SandbarError(
            f"Nothing was purged, because the {plural('release', len(releases))} {listed(releases)} would lose "
            "what an assessment may have cited. Add --force to purge all the same."
        )
    if not options.yes:
        _ask()

    _purge(options.warehouse.resolve(), options.index, plan)
    print(f"Purged {count_of(len(plan.versions), 'version')}. No number will be used again.")
    if still_built := sorted(removal.index_ids & built_ids):
        print(f"The next build will fit {listed(still_built)} again, unless you change the settings or the files.")
    print(NOT_REACHED)


def _print_plan(plan: Plan, removal: Removal, warehouse_file: Path) -> None:
    print(f"This removes, from {warehouse_file} and from published/:")
    for one in plan.versions:
        line = f"  {one.id} version {one.version}"
        if one.is_combination:
            line += ", a combination"
        if releases := plan.releases_by_version[one]:
            line += f", released in {listed(releases)}"
        print(line)
    for survey_id in sorted(removal.survey_ids):
        print(f"  the sets, catches and lengths that the last build read for the survey {survey_id}")


def _ask() -> None:
    try:
        answer = input("It cannot be undone. Purge? [y/N] ")
    except EOFError:
        raise SandbarError("\nNothing was purged, because no answer came. In a script, add --yes.") from None
    if answer.strip().lower() not in ("y", "yes"):
        raise SandbarError("Nothing was purged.")


def _purge(warehouse_file: Path, name: str, plan: Plan) -> None:
    """published/ goes first. After a kill at any point the warehouse still has the versions, or neither has."""
    with warehouse.connect(warehouse_file, read_only=False) as connection:
        bring_up_to_date(connection)
        if plan_purge(connection, name) != plan:
            raise SandbarError("Nothing was purged, because the warehouse has changed meanwhile. Run this again.")
        folder = published_folder(connection)
        new_file = write_purged_copy(connection, plan, owners_of_tables(folder))
        purge_published(folder, plan)
    # Closing has emptied the write-ahead log, which would otherwise be replayed on the new file.
    new_file.replace(warehouse_file)
    new_file.parent.rmdir()
