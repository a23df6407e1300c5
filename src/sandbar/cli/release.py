"""`sandbar release`: freezes the current versions under a name."""

from argparse import Namespace

from duckdb import DuckDBPyConnection

from sandbar import warehouse
from sandbar.errors import SandbarError
from sandbar.pipeline.running.revising import publish_releases
from sandbar.warehouse.combinations import Chosen, choose, member_names
from sandbar.warehouse.last_build import problem_of
from sandbar.warehouse.reading import bring_up_to_date, up_to_date
from sandbar.warehouse.releases import Member, check_new_name, freeze
from sandbar.warehouse.versions import unfitted


def run(options: Namespace) -> None:
    # Everything is checked before the warehouse is opened for writing, so that a refusal leaves it as it was.
    with up_to_date(options.warehouse) as path, warehouse.connect(path) as connection:
        check_new_name(connection, options.name)
        if problem_of(connection):
            raise SandbarError("The last build did not pass, so its versions cannot be released. Run `sandbar build`.")
        versions, combinations = _current_versions(connection, options.indices)
        left_out = {} if options.indices else unfitted(connection)

    members = [Member(version.index_id, version.version, False, version.survey_id) for version in versions]
    members += [Member(combination.combination_id, combination.version, True, None) for combination in combinations]
    with warehouse.connect(options.warehouse, read_only=False) as connection:
        bring_up_to_date(connection)
        freeze(connection, options.name, members)
        print(f"Released as {options.name}:")
        for label in [one.label for one in versions] + [one.label for one in combinations]:
            print(f"  {label}")
        for index_id, reason in left_out.items():
            print(f"Left out, because it is not fitted: {index_id}: {reason}")
        print(f"Cite one as {members[0].id}@{options.name}, or export them all with `--release {options.name}`.")
        try:
            publish_releases(connection)
        except (SandbarError, OSError) as error:
            print(f"Warning: published/ will list the release after the next build. It could not now: {error}")


def _current_versions(connection: DuckDBPyConnection, names: list[str]) -> Chosen:
    """Returns the named indices and combinations, with the indices that those combinations were made from."""
    for name in names:
        if "@" in name:
            raise SandbarError(
                f"A release freezes current versions, so write '{name.partition('@')[0]}' in the place of '{name}'."
            )
    chosen = choose(connection, names, None)
    if not names:
        return chosen
    members = [name for combination in chosen.combinations for name in member_names(connection, combination)]
    return choose(connection, [*names, *members], None)
