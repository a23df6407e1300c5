"""When `sandbar build` may say that nothing has changed. dbt is replaced by a step that only hashes the files."""

import hashlib
import shutil
from argparse import Namespace

import duckdb
import pytest
from building import made_up_settings, made_up_survey, write_survey

from sandbar import paths
from sandbar.cli import build
from sandbar.pipeline.running import freshness
from sandbar.pipeline.running.outside_reads import may_read_outside
from sandbar.projects import Project

SETS, CATCHES = made_up_survey(years=[2001], per_year=5)
NOTHING_NEW = "Nothing has changed"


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
    monkeypatch.setattr(freshness, "may_read_outside", lambda _project: True)
    assert NOTHING_NEW not in run_build()


def test_sandbars_own_models_read_nothing_but_each_other():
    assert not may_read_outside(Project(paths.PROJECT, paths.PROJECT))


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
    assert may_read_outside(Project(tmp_path, tmp_path)) == expected
