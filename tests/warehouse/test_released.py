"""The first release's promises: its warehouse opens whole, and its names keep working."""

import json
import os
import re
import signal
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import Literal, get_args, get_origin

import duckdb
import pandas as pd
import pytest
from pydantic import BaseModel

import sandbar.stats
from sandbar.cli.main import _parser
from sandbar.survey.loading import survey_class

RELEASED = Path(__file__).parent / "released"
INTERFACE = json.loads((RELEASED / "interface_1.json").read_text())

# Dies as the migration is about to commit.
KILLED_MIGRATION = """
import os, signal, duckdb
from sandbar.warehouse.migration import migrate

class Doomed:
    connection = duckdb.connect("warehouse.duckdb")

    def __getattr__(self, name):
        return getattr(self.connection, name)

    def execute(self, sql, *values):
        result = self.connection.execute(sql.removesuffix("commit"), *values)
        if sql.endswith("commit"):
            os.kill(os.getpid(), signal.SIGKILL)
        return result

migrate(Doomed())
"""


def history(place, like=None):
    """Every stored value, cast back to the columns and fields that `like` has."""
    with duckdb.connect(place.warehouse, read_only=True) as connection:
        tables = {name: connection.table(f"history.{name}") for name in ("versions", "contexts")}
        types = like or {
            name: dict(zip(each.columns, map(str, each.types), strict=True)) for name, each in tables.items()
        }
        rows = {
            name: tables[name].select(", ".join(f"{column}::{kind}" for column, kind in own.items())).fetchall()
            for name, own in types.items()
        }
    return types, {repr(row) for each in rows.values() for row in each}


@pytest.fixture(scope="module")
def old(new_workplace):
    place = new_workplace()
    with tarfile.open(RELEASED / "format_1_synthetic.tar.xz") as archive:
        archive.extractall(place.folder, filter="data")
    return place


def test_a_format_1_warehouse_opens_unchanged_for_every_command(old):
    before = old.warehouse.read_bytes()
    assert old.sandbar("query", "select max(version) from indices.estimates").split()[1] == "2"
    assert "Sets: " in old.sandbar("diff", "shark")
    old.sandbar("report")
    assert "Methods" in (old.folder / "report" / "shark.html").read_text()
    old.sandbar("export", "--format", "csv")
    years = pd.read_csv(old.folder / "export" / "estimates.csv")
    stored = old.frame("select estimate from indices.current where index_id = 'shark'")
    assert list(years.query("index_id == 'shark'")["estimate"]) == pytest.approx(list(stored["estimate"]))
    # Six vessels fished that year and one caught, which the first release let out.
    assert 2004 not in set(years.query("index_id != 'shark'")["year"])
    assert old.warehouse.read_bytes() == before


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_the_next_build_migrates_it_whole_even_after_a_kill(old):
    types, stored = history(old)
    assert subprocess.run([sys.executable, "-c", KILLED_MIGRATION], cwd=old.folder).returncode == -signal.SIGKILL
    assert old.rows("from meta.format") == [(1,)]
    assert history(old, types)[1] == stored
    assert "Sets: " in old.sandbar("diff", "shark")

    old.sandbar("build", "--data", "data")
    assert old.rows("from meta.format") == [(2,)]
    assert history(old, types)[1] > stored
    counted = """
        select list(n_catching_vessels order by row_order) from indices.factors
        where index_id <> 'shark' group by version
    """
    migrated, fresh = old.rows(counted)
    assert migrated == fresh


def test_every_released_table_has_its_columns_and_their_types(example):
    columns = """
        select schema_name || '.' || table_name, map(list(column_name), list(data_type))
        from duckdb_columns() where not internal group by all
    """
    for kind, database in (("warehouse", example.warehouse), ("published", example.published / "indices.duckdb")):
        today = dict(example.rows(columns, database))
        for table, released in INTERFACE[kind].items():
            for column, old_type in released.items():
                # A struct, or a stored list of them, may have gained fields.
                assert re.sub(r"^STRUCT.*", "STRUCT", today[table][column]) == old_type, (table, column)


def accepts(kind, path):
    if get_origin(kind) is Literal:
        return len(path) == 1 and path[0].removeprefix("=") in get_args(kind)
    if not path:
        return True
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        fields = {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
        return path[0] in fields and (len(path) == 1 or accepts(fields[path[0]], path[1:]))
    if get_origin(kind) in (dict, list) and path[0] == "*":
        return len(path) == 1 or accepts(get_args(kind)[-1], path[1:])
    return (kind is str and path[0].startswith("=")) or any(accepts(each, path) for each in get_args(kind))


def test_every_released_key_flag_and_function_is_still_there():
    logbook = survey_class("logbook")
    assert not accepts(logbook, ["rules", "*", "maximum"])
    assert [key for key in INTERFACE["keys"] if not accepts(logbook, key.replace("=", ".=").split("."))] == []
    commands = next(action for action in _parser()._actions if action.dest == "command").choices
    for command, released in INTERFACE["commands"].items():
        names = {
            f"{name}={choice}" if choice else name
            for action in commands[command]._actions
            for name in action.option_strings or [action.dest]
            for choice in action.choices or [None]
        }
        assert set(released) <= names
    assert all(callable(getattr(sandbar.stats, name)) for name in INTERFACE["functions"])
