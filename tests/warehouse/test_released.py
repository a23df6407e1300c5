"""The promises of each release: its warehouse opens whole, and its names keep working.

`released/` holds, for each warehouse format, what the last commit of that release made. Never write them again with
later code.

- Format 1 is of commit 18225eb. It has an open and a confidential survey, with classic indices.
- Format 2 is of commit 5fe0d10. It also has an index of each estimator, a combination, and its published folder.

All of their data is synthetic. `interface_<format>.json` lists the release's names, with the example's tables.
"""

import inspect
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
from building import BIN
from pydantic import BaseModel

import sandbar.stats
from sandbar import paths
from sandbar.cli.main import _parser
from sandbar.survey.combinations import Combination
from sandbar.survey.loading import survey_class
from sandbar.warehouse.migration import FORMAT_VERSION

RELEASED = Path(__file__).parent / "released"
INTERFACES = {
    number: json.loads((RELEASED / f"interface_{number}.json").read_text(encoding="utf-8")) for number in (1, 2)
}

for_each_release = pytest.mark.parametrize("interface", INTERFACES.values(), ids=[f"format_{n}" for n in INTERFACES])

# Every version that the warehouse of format 2 holds. `secret` is confidential, and `both` is a combination.
FORMAT_2_VERSIONS = ["classic@1", "classic@2", "counts@1", "spatial@1", "stratified@1", "secret@1", "secret@2"]
FORMAT_2_VERSIONS += ["both@1", "both@2"]

# The settings with which each estimator's attributes were listed.
ESTIMATOR_SETTINGS = {
    "classic": {},
    "likelihood": {"model": "negative_binomial"},
    "spatial": {"model": "negative_binomial", "spatial": {"fields": ["spatial"], "cutoff_km": 60}},
    "stratified": {
        "model": "stratified",
        "domain": pd.DataFrame({"region": ["Côte Nord", "South Bank"], "area": [1, 2]}),
    },
}

# This script dies as the migration is about to commit.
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


def unpack(format_version, place):
    with tarfile.open(RELEASED / f"format_{format_version}_synthetic.tar.xz") as archive:
        archive.extractall(place.folder, filter="data")
    return place


def column_types(place, database=None):
    """Returns the type of each column, by `schema.table`."""
    query = """
        select schema_name || '.' || table_name, map(list(column_name), list(data_type))
        from duckdb_columns() where not internal group by all
    """
    return dict(place.rows(query, database))


def history_types(place):
    return {table: types for table, types in column_types(place).items() if table.startswith("history.")}


def history_rows(place, types_by_table):
    """Returns every stored row. The cast to earlier types leaves out the columns and fields that were added since."""
    rows = set()
    with duckdb.connect(place.warehouse, read_only=True) as connection:
        for table, types in types_by_table.items():
            columns = ", ".join(f"{column}::{sql_type}" for column, sql_type in types.items())
            for row in connection.sql(f"select {columns} from {table}").fetchall():
                rows.add(f"{table}: {row!r}")
    return rows


@pytest.fixture
def format_1(new_workplace):
    return unpack(1, new_workplace(has_warehouse=False))


def test_a_format_1_warehouse_opens_unchanged_for_every_command(format_1):
    before = format_1.warehouse.read_bytes()
    assert format_1.sandbar("query", "select max(version) from indices.estimates").split()[1] == "2"
    assert "Sets: " in format_1.sandbar("diff", "shark")
    format_1.sandbar("report")
    assert "Methods" in (format_1.folder / "report" / "shark.html").read_text(encoding="utf-8")
    format_1.sandbar("export", "--format", "csv")
    years = pd.read_csv(format_1.folder / "export" / "estimates.csv")
    stored = format_1.frame("select estimate from indices.current where index_id = 'shark'")
    assert list(years.query("index_id == 'shark'")["estimate"]) == pytest.approx(list(stored["estimate"]))
    # Six vessels fished that year and one caught, which the first release let out.
    assert 2004 not in set(years.query("index_id != 'shark'")["year"])
    summary = pd.read_csv(format_1.folder / "export" / "summary.csv").set_index("index_id").loc["shark"]
    assert summary["concern"] == "not graded"
    annual = sandbar.stats.trends(years.query("index_id == 'shark'")).iloc[0]
    assert summary["annual_change"] == pytest.approx(annual["change"])
    assert format_1.warehouse.read_bytes() == before


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_the_next_build_migrates_format_1_whole_even_after_a_kill(format_1):
    types = history_types(format_1)
    stored = history_rows(format_1, types)
    killed = subprocess.run([sys.executable, "-c", KILLED_MIGRATION], cwd=format_1.folder)
    assert killed.returncode == -signal.SIGKILL
    assert format_1.rows("from meta.format") == [(1,)]
    assert history_rows(format_1, types) == stored
    assert "Sets: " in format_1.sandbar("diff", "shark")

    format_1.sandbar("build", "--data", "data")
    assert format_1.rows("from meta.format") == [(FORMAT_VERSION,)]
    assert history_rows(format_1, types) > stored
    catching_vessels = """
        select list(n_catching_vessels order by row_order) from indices.factors
        where index_id <> 'shark' group by version
    """
    migrated, refitted = format_1.rows(catching_vessels)
    assert migrated == refitted


@pytest.fixture(scope="module")
def format_2(new_workplace):
    """The warehouse and the published folder as the release left them. No test builds here."""
    return unpack(2, new_workplace(has_warehouse=False))


@pytest.fixture(scope="module")
def format_2_rebuilt(new_workplace):
    """The same after one build by today's code, which is told of the data by its variable."""
    place = unpack(2, new_workplace(has_warehouse=False))
    place.run([BIN / "sandbar", "build"], SANDBAR_DATA=place.data)
    return place


def assert_same_series(today, released):
    """Asserts that each released version has the same years and estimates today. Later versions may stand beside."""
    keys = [released.columns[0], "version"]
    today = today.merge(released[keys].drop_duplicates())
    today_estimates = today.set_index([*keys, "year"])["estimate"].to_dict()
    released_estimates = released.set_index([*keys, "year"])["estimate"].to_dict()
    assert len(released_estimates) > 0
    assert today_estimates == pytest.approx(released_estimates, rel=1e-12, nan_ok=True)


def assert_exports_what_the_release_published(place, released_folder):
    place.sandbar("export", "--format", "csv", *FORMAT_2_VERSIONS)
    for table in ("estimates", "combined"):
        exported = pd.read_csv(place.folder / "export" / f"{table}.csv")
        assert_same_series(exported, pd.read_parquet(released_folder / f"indices_{table}.parquet"))


def test_a_format_2_warehouse_opens_unchanged_for_every_command(format_2):
    before = format_2.warehouse.read_bytes()
    assert format_2.sandbar("query", "select count(*) from indices.versions").split()[1] == "7"
    # The second version has a rule on depth, which 13 sets fail.
    assert "Sets: 0 added, 13 removed, 0 changed" in format_2.sandbar("diff", "classic")
    assert "AIC" in format_2.sandbar("compare", "counts", "spatial")
    format_2.sandbar("report", "stratified")
    assert "Methods" in (format_2.folder / "report" / "stratified.html").read_text(encoding="utf-8")
    assert_exports_what_the_release_published(format_2, format_2.published)
    assert format_2.warehouse.read_bytes() == before


def test_the_next_build_keeps_every_value_that_format_2_stored(format_2, format_2_rebuilt):
    types = history_types(format_2)
    assert types.keys() == {"history.versions", "history.contexts", "history.combinations"}
    assert format_2_rebuilt.rows("from meta.format") == [(FORMAT_VERSION,)]
    # A later method adds versions beside these.
    assert history_rows(format_2_rebuilt, types) >= history_rows(format_2, types)


def test_the_versions_of_format_2_get_trends_but_are_not_said_to_have_no_concern(format_2_rebuilt):
    summary = format_2_rebuilt.frame("select index_id || '@' || version as name, * from indices.summary")
    summary = summary.set_index("name").loc[FORMAT_2_VERSIONS]
    assert set(summary["concern"]) == {"not graded"}
    assert summary["overall_change"].notna().all()


def test_the_next_build_still_publishes_what_format_2_published(format_2, format_2_rebuilt):
    assert format_2_rebuilt.published_files().keys() >= format_2.published_files().keys()
    today = pd.read_parquet(format_2_rebuilt.published / "indices_estimates.parquet")
    released = pd.read_parquet(format_2.published / "indices_estimates.parquet")
    assert_same_series(today, released.query("index_id != 'secret'"))
    # Of a confidential index only the current version is published.
    assert set(today.query("index_id == 'secret'")["is_current"]) == {True}
    # Of a synthetic combination only the current version is published, and a later method changes which that is.
    assert_same_series(format_2_rebuilt.frame("from indices.combined"), format_2.frame("from indices.combined"))


def test_the_versions_of_format_2_still_export_and_report_after_the_next_build(format_2, format_2_rebuilt):
    assert_exports_what_the_release_published(format_2_rebuilt, format_2.published)
    index_ids = ["classic", "counts", "spatial", "stratified", "secret"]
    format_2_rebuilt.sandbar("report", *index_ids, "both", "--version", "1")
    report = format_2_rebuilt.folder / "report"
    for index_id in index_ids:
        # A version that is no longer current has its number in the file's name.
        (paper,) = report.glob(f"{index_id}.*html")
        assert "Version 1, fitted on" in paper.read_text(encoding="utf-8")
    assert "Two synthetic surveys together" in (report / "index.html").read_text(encoding="utf-8")


@for_each_release
def test_every_released_table_has_its_columns_and_their_types(interface, example):
    databases = {"warehouse": example.warehouse, "published": example.published / "indices.duckdb"}
    for kind, database in databases.items():
        today = column_types(example, database)
        for table, released_types in interface[kind].items():
            for column, released_type in released_types.items():
                # A struct, or a stored list of them, may have gained fields.
                assert re.sub(r"^STRUCT.*", "STRUCT", today[table][column]) == released_type, (table, column)


def test_every_released_file_is_still_published(example):
    assert example.published_files().keys() >= set(INTERFACES[2]["published_files"])


def accepts(annotation, steps):
    """Whether settings of this type can have a key. A step is a key's name, `*` for any name or item, or `=value`."""
    if get_origin(annotation) is Literal:
        return len(steps) == 1 and steps[0].removeprefix("=") in get_args(annotation)
    if not steps:
        return True
    step, *later_steps = steps
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = {field.alias or name: field.annotation for name, field in annotation.model_fields.items()}
        if step not in fields:
            return False
        return not later_steps or accepts(fields[step], later_steps)
    if get_origin(annotation) in (dict, list) and step == "*":
        return not later_steps or accepts(get_args(annotation)[-1], later_steps)
    if annotation is str:
        return step.startswith("=")
    return any(accepts(member, steps) for member in get_args(annotation))


def refused_keys(settings_class, keys):
    """Returns the keys that the settings do not accept. A key is written as `indices.*.selection=forward`."""
    return [key for key in keys if not accepts(settings_class, key.replace("=", ".=").split("."))]


@for_each_release
def test_every_released_key_of_survey_yml_is_still_accepted(interface):
    # The logbook has every survey's keys, and some of its own.
    unknown = ["rules.*.maximum", "indices.*.selection=sideways"]
    assert refused_keys(survey_class("logbook"), interface["keys"] + unknown) == unknown


def test_every_released_key_of_combined_yml_is_still_accepted():
    assert refused_keys(Combination, [*INTERFACES[2]["combined_keys"], "member"]) == ["member"]


def argument_names(command_parser):
    """Returns a command's flags and positional arguments, as `name=choice` where they have choices."""
    names = set()
    for action in command_parser._actions:
        for name in action.option_strings or [action.dest]:
            if action.choices:
                names.update(f"{name}={choice}" for choice in action.choices)
            else:
                names.add(name)
    return names


@for_each_release
def test_every_released_command_has_its_flags(interface):
    (commands,) = (action.choices for action in _parser()._actions if action.dest == "command")
    for command, released in interface["commands"].items():
        assert set(released) <= argument_names(commands[command]), command


def test_every_released_environment_variable_is_still_read(format_2, new_workplace):
    files = [paths.PROJECT / "profiles.yml", *Path(sandbar.__file__).parent.rglob("*.py")]
    source = "\n".join(file.read_text(encoding="utf-8") for file in files)
    for variable in INTERFACES[2]["variables"]:
        assert re.search(f"[\"']{variable}[\"']", source), variable

    query = [BIN / "sandbar", "query", "select max(index_id) from indices.versions"]
    assert "stratified" in new_workplace(has_warehouse=False).run(query, SANDBAR_WAREHOUSE=format_2.warehouse)


@for_each_release
def test_every_released_function_is_still_there(interface):
    for name in interface["functions"]:
        assert callable(getattr(sandbar.stats, name)), name


def test_every_released_function_takes_its_parameters_in_their_order():
    for name, released in INTERFACES[2]["parameters"].items():
        today = inspect.signature(getattr(sandbar.stats, name)).parameters
        assert [parameter for parameter in today if parameter in released] == released, name


@pytest.mark.parametrize("estimator", ESTIMATOR_SETTINGS)
def test_a_fit_has_every_released_attribute_with_its_columns(estimator, format_2):
    sets = pd.read_csv(format_2.data / "open" / "sets_synthetic.csv")
    catches = pd.read_csv(format_2.data / "open" / "catches_synthetic.csv")
    counts = catches[catches["Species"] == "Sandbar shark"].set_index("Set")["Count"]
    data = pd.DataFrame(
        {
            "year": pd.to_datetime(sets["Date"]).dt.year,
            "cpue": sets["Set"].map(counts).fillna(0),
            "region": sets["Area"],
            "latitude": sets["Lat"],
            "longitude": sets["Lon"],
        }
    )
    settings = ESTIMATOR_SETTINGS[estimator]
    fit = sandbar.stats.fit_index(data, {"region": "category"}, per=1, selection="none", retrospective=1, **settings)
    for attribute, released_columns in INTERFACES[2]["fit_attributes"][estimator].items():
        result = getattr(fit, attribute)
        # A number, or a table that this fit leaves empty, is listed without columns.
        if released_columns:
            assert set(released_columns) <= set(result.columns), attribute
