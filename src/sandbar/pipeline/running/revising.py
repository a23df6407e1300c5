"""This module changes published/ between builds, for `sandbar release` and `sandbar purge`.

It starts from what is published, and not from the warehouse, whose tables may be those of a build that failed.
"""

import json
import shutil
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from sandbar.output.folders import CONTENTS, replacing
from sandbar.pipeline.running.companion_files import write_companion_files
from sandbar.pipeline.running.published_versions import PublishedVersions
from sandbar.pipeline.running.publishing import (
    DATABASE,
    OWNERS_KEY,
    PublishedModel,
    descriptions_in,
    published_folder,
    write_table,
)
from sandbar.warehouse import STORAGE
from sandbar.warehouse.purging import Plan
from sandbar.warehouse.relations import quoted
from sandbar.warehouse.removal import COPY, copy_database
from sandbar.warehouse.results import declared_models

_RELEASES = PublishedModel("indices_releases", "indices", "releases", False, index_id=None, survey_ids=None)


def owners_of_tables(folder: Path) -> dict[str, list[str]]:
    """Returns the indices or surveys that each table's `meta` names as its owners, by the table's name."""
    owners = {}
    for model, declared in declared_models().items():
        if "index_id" in declared.meta:
            owners[model.replace("_", ".", 1)] = [declared.meta["index_id"]]
    for file in _written_files(folder, ".parquet"):
        owners.update(json.loads((pq.read_schema(file).metadata or {}).get(OWNERS_KEY, "{}")))
    return owners


def purge_published(folder: Path, plan: Plan) -> None:
    """Replaces the folder with one that lacks the purged versions."""
    if not (folder / DATABASE).is_file():
        return
    owners = owners_of_tables(folder)
    with replacing(folder) as new_folder, duckdb.connect(config=dict(STORAGE)) as connection:
        # Attached in this way, the old file can be read while the new one is written.
        connection.execute(f"attach {quoted(str(folder / DATABASE))} as old (read_only); use old")
        removal = plan.removal_from(connection, "main")

        def rows_that_stay(table: str, source: str, columns: list[str]) -> str:
            is_emptied = removal.takes_all_of(owners.get(table, []))
            return removal.rows_that_stay(source, columns, "true" if is_emptied else removal.condition(columns))

        copy_database(connection, new_folder / DATABASE, rows_that_stay)
        connection.execute(f"detach {COPY}")

        table_by_file = {f"{table.replace('.', '_')}.parquet": table for table in owners}
        for file in _written_files(folder, ".parquet"):
            content = pq.read_table(file)
            connection.register("content", content)
            query = rows_that_stay(table_by_file.get(file.name, ""), "content", content.column_names)
            kept = connection.sql(query).to_arrow_table()
            pq.write_table(kept.replace_schema_metadata(content.schema.metadata), new_folder / file.name)
        write_companion_files(new_folder)


def publish_releases(warehouse: DuckDBPyConnection) -> None:
    """Brings indices.releases up to date in published/. A new release has only versions that are there already."""
    folder = published_folder(warehouse)
    if not (folder / DATABASE).is_file():
        return
    releases = PublishedVersions(warehouse).with_is_current(warehouse.table("indices.releases"), "indices.releases")
    with replacing(folder) as new_folder:
        for file in [folder / DATABASE, *_written_files(folder, ".parquet")]:
            shutil.copyfile(file, new_folder / file.name)
        with duckdb.connect(new_folder / DATABASE, config=dict(STORAGE)) as database:
            database.execute("drop table if exists releases")
            descriptions = descriptions_in(warehouse)["indices.releases"]
            write_table(database, new_folder, _RELEASES, releases.to_arrow_table(), descriptions)
        write_companion_files(new_folder)


def _written_files(folder: Path, suffix: str) -> list[Path]:
    """Returns the files that Sandbar wrote in the folder, as against the user's own."""
    if not (folder / CONTENTS).is_file():
        return sorted(folder.glob(f"*{suffix}"))
    names = (folder / CONTENTS).read_text(encoding="utf-8").splitlines()
    return [folder / name for name in names if name.endswith(suffix) and (folder / name).is_file()]
