"""What `sandbar build` may leave undone. dbt is replaced by a step that only hashes the files."""

import hashlib
import shutil
from argparse import Namespace

import duckdb
import pytest
import yaml
from building import made_up_settings, made_up_survey, write_survey

from sandbar import paths
from sandbar.cli import build
from sandbar.pipeline.running import freshness
from sandbar.pipeline.running.outside_reads import may_change_our_tables
from sandbar.projects import Project
from sandbar.projects.starting import write_project

SETS, CATCHES = made_up_survey(years=[2001], per_year=5)
NOTHING_NEW = "Nothing has changed"
FROM_THE_RULES = "from the rules on"
FROM_THE_FITS = "from the fits on"


@pytest.fixture
def survey(tmp_path):
    return write_survey(tmp_path / "data" / "survey", made_up_settings("shark"), sets=SETS, catches=CATCHES)


@pytest.fixture
def run_build(survey, tmp_path, monkeypatch, capsys):
    """Returns a function that builds, and gives the output. It can edit a file just before dbt would read it."""

    def run(edited_file=None, is_undone_in_time=False):
        original = edited_file.read_bytes() if edited_file else b""

        def read_files(_arguments, warehouse, *_, **__):
            if edited_file:
                edited_file.write_bytes(original + b"\n")
            paths.work_folder(warehouse).mkdir(exist_ok=True)
            hashes = [hashlib.sha256(file.read_bytes()).hexdigest() for file in survey.glob("*.csv")]
            with duckdb.connect(warehouse) as connection:
                connection.execute("create schema if not exists raw")
                connection.execute("create or replace table raw.files (sha256 varchar, file_type varchar)")
                connection.execute("insert into raw.files select unnest(?), 'text'", [hashes])
            if is_undone_in_time:
                edited_file.write_bytes(original)

        monkeypatch.setattr(build, "run_dbt", read_files)
        monkeypatch.setattr(build, "print_summary", lambda *_: None)
        build.run(Namespace(warehouse=tmp_path / "warehouse.duckdb", data=survey.parent, verbose=False, notes=False))
        if edited_file:
            edited_file.write_bytes(original)
        return capsys.readouterr().out

    return run


def is_whole_build(output):
    return output.splitlines()[0].endswith("warehouse.duckdb")


def set_key(survey, key, value):
    file = survey / "survey.yml"
    settings = yaml.safe_load(file.read_text(encoding="utf-8"))
    *parents, last = key.split(".")
    mapping = settings
    for parent in parents:
        mapping = mapping.setdefault(parent, {})
    mapping[last] = value
    file.write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")


@pytest.mark.parametrize(
    ("key", "value", "start"),
    [
        ("indices.shark.model", "tweedie", FROM_THE_FITS),
        ("indices.shark.title", "Sharks", FROM_THE_FITS),
        ("authors", ["The survey's team"], FROM_THE_FITS),
        ("rules.soak.max", 65, FROM_THE_RULES),
        ("indices.shark.factors.depth_m", "continuous", FROM_THE_RULES),
        ("indices.shark.cpue.per", 1000, FROM_THE_RULES),
        ("indices.other", {"like": "shark"}, FROM_THE_RULES),
    ],
)
def test_an_edit_of_an_index_or_a_rule_reads_no_file_again(run_build, survey, key, value, start):
    run_build()
    set_key(survey, key, value)
    assert start in run_build()
    assert NOTHING_NEW in run_build()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("missing", ["999"]),
        ("on_bad_rows", "exclude"),
        ("sets.columns.depth", {"column": "Depth (m)", "unit": "fathom"}),
        # The attribute must now be read as a number.
        ("indices.shark.factors.region", "continuous"),
        ("indices.shark.species", "Tiger shark"),
    ],
)
def test_an_edit_that_bears_on_the_reading_builds_everything(run_build, survey, key, value):
    run_build()
    set_key(survey, key, value)
    assert is_whole_build(run_build())


def test_a_spatial_model_chooses_its_sets_again_since_they_need_positions(run_build, survey):
    set_key(survey, "indices.shark.model", "tweedie")
    run_build()
    set_key(survey, "indices.shark.spatial", {"cutoff_km": 20})
    assert FROM_THE_RULES in run_build()


def touch_warehouse(folder):
    with duckdb.connect(folder / "warehouse.duckdb") as connection:
        connection.execute("create table raw.mine as select 1")


@pytest.mark.parametrize(
    "change",
    [
        lambda folder: CATCHES.head(1).to_csv(folder / "data/survey/catches.csv", index=False),
        lambda folder: SETS.to_csv(folder / "data/survey/sets_2002.csv", index=False),
        lambda folder: (folder / "data/survey/expectations.yml").write_text("expectations: []", encoding="utf-8"),
        lambda folder: next(folder.rglob("*.built")).write_text("('of an earlier release', [])", encoding="utf-8"),
        touch_warehouse,
    ],
    ids=[
        "a file is edited",
        "a file is added",
        "a suite is added",
        "the record is unreadable",
        "the warehouse is written",
    ],
)
def test_an_edit_of_a_model_does_not_hide_another_change(run_build, survey, tmp_path, change):
    run_build()
    set_key(survey, "indices.shark.model", "tweedie")
    change(tmp_path)
    assert is_whole_build(run_build())


def test_an_edit_of_a_model_does_not_hide_an_edit_of_a_rule(run_build, survey):
    run_build()
    set_key(survey, "indices.shark.model", "tweedie")
    set_key(survey, "rules.soak.max", 65)
    assert FROM_THE_RULES in run_build()


def test_a_short_build_during_which_the_settings_change_is_not_trusted(run_build, survey):
    run_build()
    set_key(survey, "indices.shark.model", "tweedie")
    assert "changed during the build" in run_build(survey / "survey.yml")
    assert is_whole_build(run_build())


@pytest.mark.parametrize(
    ("file", "text", "is_shortened"),
    [
        ("models/mine.sql", "select * from read_csv('prices.csv')", True),
        ("models/mine.sql", "{{ config(post_hook='delete from core.sets') }} select 1", False),
        ("models/mine.py", "def model(dbt, session): ...", False),
        ("macros/mine.sql", "{% macro mine() %} 1 {% endmacro %}", False),
        ("packages.yml", "packages: []", False),
    ],
)
def test_a_users_models_always_run_and_all_else_too_if_they_could_write_to_our_tables(
    run_build, tmp_path, monkeypatch, file, text, is_shortened
):
    write_project(tmp_path / "project")
    monkeypatch.chdir(tmp_path / "project")
    run_build()
    assert NOTHING_NEW in run_build()
    path = tmp_path / "project" / file
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    run_build()
    output = run_build()
    assert FROM_THE_FITS in output if is_shortened else is_whole_build(output)


@pytest.mark.parametrize("is_undone_in_time", [False, True])
@pytest.mark.parametrize("name", ["catches.csv", "survey.yml"])
def test_a_file_that_is_edited_during_a_build_and_put_back_is_read_again(run_build, survey, name, is_undone_in_time):
    assert "changed during the build" in run_build(survey / name, is_undone_in_time)
    assert NOTHING_NEW not in run_build()
    assert NOTHING_NEW in run_build()


def test_the_bytes_that_were_read_decide_even_where_a_files_times_do_not_change(run_build, survey, monkeypatch):
    monkeypatch.setattr(freshness, "_stamps", lambda _files: [])
    run_build(survey / "catches.csv", is_undone_in_time=True)
    assert NOTHING_NEW not in run_build()


def test_a_model_that_may_read_a_file_is_always_built_again(run_build, monkeypatch):
    run_build()
    monkeypatch.setattr(freshness, "may_change_our_tables", lambda _project: True)
    assert NOTHING_NEW not in run_build()


def test_sandbars_own_models_read_nothing_but_each_other():
    assert not may_change_our_tables(Project(paths.PROJECT, paths.PROJECT))


@pytest.mark.parametrize(
    ("file", "text", "expected"),
    [
        ("models_sql/mine/a.sql", "select * from {{ ref('core_sets') }}", False),
        ("models_sql/mine/a.sql", "select * from READ_CSV('{{ var(\"prices\") }}')", True),
        ("models_sql/core/core_sets.sql", "select * from '/data/prices'", True),
        ("models_sql/mine/a.sql", 'select * from "prices.parquet"', True),
        ("models_sql/mine/a.yml", "sources: [{name: s, meta: {external_location: prices}}]", True),
        ("dbt_project/macros/a.sql", "{% macro prices() %} sqlite_scan('p', 'p') {% endmacro %}", True),
        ("python_models/mine/a.py", "import pandas\ndef model(dbt, session):\n    return pandas.read_excel(P)", True),
    ],
)
def test_in_a_clone_a_model_that_reads_a_file_is_told_from_one_that_does_not(tmp_path, file, text, expected):
    for name in ("dbt_project.yml", "profiles.yml"):
        shutil.copy(paths.PROJECT / name, tmp_path)
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text(text, encoding="utf-8")
    assert may_change_our_tables(Project(tmp_path, tmp_path)) == expected
