"""Versions and publishing over a run of builds. Each fixture goes on from a copy of the one before it."""

import hashlib
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import duckdb
import pytest
from building import ENVIRONMENT, made_up_settings, made_up_survey, write_survey

from sandbar import paths
from sandbar.output import folders

OLD_DUCKDB = paths.PROJECT / ".venv" / "old-duckdb"
SETS, CATCHES = made_up_survey()
EVERYTHING = "select version, md5(to_json(versions)) from history.versions order by version"


def save(place, extra_sharks=0, n_sets=None, **index):
    settings, catches = made_up_settings("shark"), CATCHES.copy()
    settings["indices"]["shark"] |= index
    catches.loc[catches.query("Species == 'Sandbar shark'").index[0], "Count"] += extra_sharks
    sets = SETS.head(n_sets)
    write_survey(place.data / "survey", settings, sets=sets, catches=catches[catches["Set"].isin(sets["Set"])])


def current(place):
    return place.rows("select distinct version from indices.current")


@contextmanager
def held_open(database):
    script = "import duckdb, sys; held = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); input()"
    with subprocess.Popen(
        [sys.executable, "-c", script, database], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as reader:
        reader.stdout.readline()
        try:
            yield
        finally:
            reader.communicate(b"\n")


def kill_a_build(place, model):
    """Kills a build as it starts a model or, given None, while it publishes. Returns its exit status."""
    environment = ENVIRONMENT | {"SANDBAR_DATA": "data"}
    output = subprocess.PIPE if model else subprocess.DEVNULL
    command = place.build_command()
    with subprocess.Popen(command, cwd=place.folder, env=environment, stdout=output, encoding="utf-8") as dbt:
        if model:
            next(line for line in dbt.stdout if "START" in line and f" {model} " in line)
        while not model and dbt.poll() is None and not any(place.folder.glob(".published.new/*.parquet")):
            time.sleep(0.01)
        dbt.kill()
    return dbt.returncode


@pytest.fixture(scope="module")
def version_1(new_workplace):
    place = new_workplace()
    save(place)
    place.build()
    return place


@pytest.fixture(scope="module")
def version_2(version_1, copy_of):
    """One catch has changed, and the build was a full refresh."""
    place = copy_of(version_1)
    save(place, extra_sharks=5)
    place.build("--full-refresh")
    return place


@pytest.fixture(scope="module")
def version_3(version_2, copy_of):
    """Four sets are gone and the model has changed. Three builds were killed before one was left to finish."""
    place = copy_of(version_2)
    save(place, n_sets=-4, selection="none", factors={"region": "category", "depth_m": "continuous"})
    place.after_each_kill = []
    for model in ("analysis.fits", "history.versions", None):
        exit_status = kill_a_build(place, model)
        place.after_each_kill.append((exit_status, place.published_files(), place.rows(EVERYTHING)))
    place.build()
    return place


@pytest.fixture(scope="module")
def gone_back(version_3, copy_of):
    """The files and the settings are those of version 2 again."""
    place = copy_of(version_3)
    save(place, extra_sharks=5)
    place.output = place.build()
    return place


@pytest.mark.skipif(os.name == "nt", reason="Windows does not rename a folder in which a file is open")
def test_a_second_build_adds_no_version_and_a_reader_of_published_does_not_block_it(version_1, copy_of):
    place = copy_of(version_1)
    (place.published / "notes.txt").write_text("mine", encoding="utf-8")
    with held_open(place.published / "indices.duckdb"):
        assert "fitted to" not in place.build()
    assert place.rows(EVERYTHING) == version_1.rows(EVERYTHING)
    assert (place.published / "notes.txt").read_text(encoding="utf-8") == "mine"


def test_a_version_records_its_files_settings_and_packages(version_1):
    digest = hashlib.sha256((version_1.data / "survey" / "sets.csv").read_bytes()).hexdigest()
    assert version_1.rows("select sha256 from indices.input_files where file = 'sets.csv'") == [(digest,)]
    recorded = version_1.rows(
        "select settings ->> '$.survey.rules.soak.max', package_versions ->> 'duckdb' from indices.versions"
    )
    assert recorded == [("80.0", duckdb.__version__)]


def test_a_changed_catch_adds_a_version_and_the_first_survives_a_full_refresh(version_1, version_2):
    assert version_2.rows(EVERYTHING)[:1] == version_1.rows(EVERYTHING)
    assert current(version_2) == [(2,)]
    published = version_2.published / "indices.duckdb"
    assert version_2.rows("select distinct version from indices.estimates order by 1", published) == [(1,), (2,)]


def test_diff_names_the_changed_set(version_2):
    first = CATCHES.query("Species == 'Sandbar shark'").iloc[0]
    output = version_2.sandbar("diff", "shark")
    assert "Sets: 0 added, 0 removed, 1 changed" in output
    assert f"catch: {first['Count']}.0 -> {first['Count'] + 5}.0" in output
    assert "catches.csv" in output
    moved = "select arg_max(year, abs(pct_change)), max(pct_change) > 0 from indices.year_changes where to_version = 2"
    assert version_2.rows(moved) == [(2001, True)]


def test_killed_builds_leave_the_last_publication_and_every_version(version_2, version_3):
    before = version_2.rows(EVERYTHING)
    for exit_status, published_files, versions in version_3.after_each_kill:
        assert exit_status == (1 if os.name == "nt" else -signal.SIGKILL)
        assert published_files == version_2.published_files()
        assert versions[:2] == before
    assert version_3.rows(EVERYTHING)[:-1] == before
    published = version_3.published / "indices.duckdb"
    assert version_3.rows("select distinct version from indices.current", published) == [(3,)]
    assert not list(version_3.folder.glob(".published*"))


def test_diff_names_removed_sets_and_changed_settings_and_terms(version_3):
    lines = [" ".join(line.split()) for line in version_3.sandbar("diff", "shark", "1", "3").splitlines()]
    assert "Sets: 0 added, 4 removed, 0 changed" in lines
    assert sum(line.startswith("removed") and line.endswith("no longer in the input") for line in lines) == 4
    assert "setting selection backward none" in lines
    assert any(line.startswith("terms positive") and line.endswith("year + depth_m + region") for line in lines)
    assert "4 added" in version_3.sandbar("diff", "shark", "3", "1")
    assert "Stored versions: 1, 2, 3" in version_3.sandbar("diff", "shark", "1", "9", succeeds=False)


def test_going_back_makes_the_earlier_version_current_again(gone_back):
    assert "fitted to" not in gone_back.output
    assert gone_back.rows("select version, previous_version from indices.versions where is_current") == [(2, 3)]


def test_any_stored_version_can_be_reported_and_exported(gone_back, copy_of):
    place = copy_of(gone_back)
    place.sandbar("report", "shark@3")
    page = (place.folder / "report" / "shark.v3.html").read_text(encoding="utf-8")
    assert "not the current version" in page
    assert "The fixed terms were set in advance" in page
    assert (place.folder / "report" / "figures" / "shark.v3" / "previous_version.png").exists()
    place.sandbar("export", "shark", "--version", "1", "--format", "jabba")
    assert (
        (place.folder / "export" / "jabba_cpue.csv").read_text(encoding="utf-8").startswith("year,shark_v1_synthetic\n")
    )


def test_an_index_that_cannot_be_fitted_shows_no_older_version_as_current(gone_back, copy_of):
    place = copy_of(gone_back)
    save(place, n_sets=30)
    assert "WARN=1" in place.build()
    assert current(place) == place.rows("from indices.current", place.published / "indices.duckdb") == []
    assert place.rows("select count(*), bool_or(is_current) from indices.versions") == [(3, False)]


def test_dbt_clean_leaves_the_history(gone_back, copy_of):
    place = copy_of(gone_back)
    for name in ("dbt_project.yml", "profiles.yml"):
        (place.folder / name).write_bytes((paths.PROJECT / name).read_bytes())
    (place.folder / "target").mkdir()
    place.run(place.dbt_command("clean")[:2])
    assert not (place.folder / "target").exists()
    assert len(place.rows(EVERYTHING)) == 3
    assert place.published_files()


def test_a_renamed_copy_of_the_warehouse_opens_whole(gone_back, copy_of):
    place = copy_of(gone_back)
    (copy := place.folder / "backup.duckdb").write_bytes(place.warehouse.read_bytes())
    assert place.rows("select count(*) from indices.estimates", copy) == [(24,)]


def test_a_held_warehouse_is_reported_in_one_line(gone_back, copy_of):
    place = copy_of(gone_back)
    with held_open(place.warehouse):
        (line,) = place.sandbar("build", "--data", "data", succeeds=False).splitlines()
    assert "held open by another program" in line


def test_a_newer_format_is_refused_and_left_unchanged(gone_back, copy_of):
    place = copy_of(gone_back)
    with duckdb.connect(place.warehouse) as connection:
        connection.execute("update meta.format set format_version = 99")
    before = place.warehouse.read_bytes()
    for output in (place.build(succeeds=False), place.sandbar("query", "select 1", succeeds=False)):
        assert "has warehouse format 99" in output
    assert place.warehouse.read_bytes() == before


@pytest.mark.skipif(not OLD_DUCKDB.is_dir(), reason="`make test` installs DuckDB 1.1")
def test_duckdb_1_1_reads_every_published_table(example):
    script = """if True:
        import duckdb
        database = duckdb.connect("published/indices.duckdb", read_only=True)
        for schema, table in database.sql("select schema_name, table_name from duckdb_tables()").fetchall():
            database.sql(f'select * from {schema}."{table}"').fetchall()
        print(duckdb.__version__, database.sql("select count(distinct index_id) from indices.current").fetchall())
    """
    assert example.run([sys.executable, "-c", script], PYTHONPATH=OLD_DUCKDB).strip() == "1.1.3 [(8,)]"


def test_without_an_atomic_swap_a_folder_caught_between_two_renames_is_restored(tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "_exchange", lambda *_: False)
    (tmp_path / ".published.old").mkdir()
    (tmp_path / ".published.old" / "table").write_text("last good", encoding="utf-8")
    with pytest.raises(ZeroDivisionError), folders.replacing(tmp_path / "published"):
        raise ZeroDivisionError
    assert (tmp_path / "published" / "table").read_text(encoding="utf-8") == "last good"
    with folders.replacing(tmp_path / "published") as fresh:
        (fresh / "table").write_text("new", encoding="utf-8")
    assert [(path.name, (path / "table").read_text(encoding="utf-8")) for path in tmp_path.iterdir()] == [
        ("published", "new")
    ]
