"""What is published, and what `sandbar build` may leave undone."""

import hashlib
import os

import duckdb
import pytest
from building import WITHOUT_VIEWS_AND_SEEDS, made_up_settings, made_up_survey, write_survey

SETS, CATCHES = made_up_survey()
NOTHING_NEW = "Nothing has changed"


def save(place, **tables):
    write_survey(place.data / "survey", made_up_settings("shark"), **{"sets": SETS, "catches": CATCHES} | tables)


def build(place, succeeds=True):
    return place.sandbar("build", "--data", "data", succeeds=succeeds)


@pytest.fixture(scope="module")
def original(new_workplace, copy_of):
    """A folder that was built in twice. The tests of `fresh` go on to change it, so the others start from a copy."""
    place = new_workplace()
    save(place)
    place.first_output = build(place)
    place.second_output = build(place)
    place.as_first_built = copy_of(place)
    return place


@pytest.fixture
def fresh(original):
    """The original, with nothing left to build. A copy would not do, since its files have other times."""
    build(original)
    assert NOTHING_NEW in build(original)
    return original


@pytest.fixture
def place(original, copy_of):
    """A folder of the test's own, which has published version 1."""
    return copy_of(original.as_first_built)


def test_a_build_with_nothing_changed_only_repeats_its_summary(original):
    assert NOTHING_NEW in original.second_output
    first_summary = original.first_output.split("\n\n")[1]
    second_summary = original.second_output.split("\n\n")[1]
    assert second_summary.split() == first_summary.replace(", new", "").split()


def test_an_edit_that_keeps_a_files_size_and_time_is_noticed_and_the_views_are_not_built_again(fresh):
    file = fresh.data / "survey" / "catches.csv"
    before = file.stat()
    file.write_text(
        file.read_text(encoding="utf-8").replace("Sandbar shark,1\n", "Sandbar shark,2\n", 1), encoding="utf-8"
    )
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert "version 2, new" in build(fresh)
    last_run = (
        (fresh.folder / ".sandbar" / "logs" / "dbt.log").read_text(encoding="utf-8").split("Running with dbt")[-1]
    )
    assert "model core.sets" in last_run
    assert "model indices.estimates" not in last_run
    assert fresh.rows("select distinct version from indices.current", fresh.published / "indices.duckdb") == [(2,)]


def test_a_change_to_the_warehouse_is_noticed_and_a_dropped_view_comes_back(fresh):
    with duckdb.connect(fresh.warehouse) as connection:
        connection.execute("drop view indices.terms")
    assert NOTHING_NEW not in build(fresh)
    assert fresh.rows("from indices.terms")


def test_a_wrong_setting_is_refused_before_any_stage(place):
    (place.data / "survey" / "survey.yml").write_text("sets: 3", encoding="utf-8")
    output = build(place, succeeds=False)
    assert "sets: must hold keys" in output
    assert "Reading" not in output


def test_no_data_folder_does_not_replace_a_users_indices_with_the_example(place, original):
    before = place.published_files()
    assert f"--data {original.data}" in place.sandbar("build", succeeds=False)
    assert "set SANDBAR_DATA" in place.build("--select", "config_surveys+", succeeds=False, data="")
    assert "would replace your own" in place.sandbar("build", "--warehouse", "second.duckdb", succeeds=False)
    assert place.published_files() == before


@pytest.fixture(scope="module")
def failed(original, copy_of):
    """Both kinds of build have stopped at a broken file, which was then mended for a `dbt retry`."""
    place = copy_of(original.as_first_built)
    file = place.data / "survey" / "catches.csv"
    with file.open("a", encoding="utf-8") as catches:
        catches.write('1,"Sandbar shark,3\n2,Tiger shark,1\n3,Tiger shark,1\n')
    place.hash_of_broken_file = hashlib.sha256(file.read_bytes()).hexdigest()
    place.output = build(place, succeeds=False)
    # A retry reads the JSON file of the last run's results.
    place.build(*WITHOUT_VIEWS_AND_SEEDS, "--write-json", succeeds=False)
    save(place, catches=CATCHES[1:])
    place.output_of_retry = place.run(place.dbt_command("retry"), succeeds=False, SANDBAR_DATA=place.data)
    return place


def test_a_failed_build_announces_no_later_stage_and_a_retry_stores_no_hash_that_was_not_read(failed, original):
    assert "a quote opens here" in failed.output
    assert "Fitting" not in failed.output
    assert "catches.csv changed after raw.files" in failed.output_of_retry
    assert (failed.hash_of_broken_file,) not in failed.rows("select sha256 from indices.input_files")
    assert failed.published_files() == original.as_first_built.published_files()


def test_after_a_failure_a_selected_build_publishes_nothing_and_the_outputs_say_so(failed, copy_of):
    place = copy_of(failed)
    before = place.published_files()
    assert "Nothing was published" in place.build("--select", "meta_publication")
    assert place.published_files() == before
    warning = "The last build did not pass"
    assert warning in place.sandbar("export", "--format", "ss3")
    assert warning in (place.folder / "export" / "ss3_indices.dat").read_text(encoding="utf-8")
    assert warning in place.sandbar("report")
    assert warning in (place.folder / "report" / "shark.html").read_text(encoding="utf-8")


def test_a_build_on_no_rows_publishes_nothing_and_the_next_build_mends_the_views(place):
    before = place.published_files()
    save(place, catches=CATCHES[1:])
    assert "Nothing was published: it ran on no rows" in place.build("--empty")
    assert place.published_files() == before
    assert "version 2, new" in build(place)
    assert "did not pass" not in place.sandbar("export", "--format", "csv")
    assert place.rows("select count(distinct version) from indices.estimates") == [(2,)]


def test_a_users_models_keep_dbts_hooks_and_contracts_and_a_new_result_needs_no_new_format(place):
    project = place.copy_project()
    hook = "post_hook='create or replace table hooked_{0} as select count(*) as n from {{{{ this }}}}'"
    for folder, name in (("mine", "own_folder"), ("summaries", "our_folder")):
        (project / "models_sql" / folder).mkdir(exist_ok=True)
        (project / "models_sql" / folder / f"{name}.sql").write_text(
            f"{{{{ config({hook.format(name)}, contract={{'enforced': true}}, tags='published') }}}}\n"
            "select index_id, year from {{ ref('indices_current') }}",
            encoding="utf-8",
        )
        columns = (
            "[{name: index_id, data_type: varchar}, {name: year, data_type: integer, constraints: [type: not_null]}]"
        )
        (project / "models_sql" / folder / f"{name}.yml").write_text(
            f"models: [{{name: {name}, columns: {columns}}}]", encoding="utf-8"
        )
    with duckdb.connect(place.warehouse) as connection:
        # As a warehouse from before a result, and a column of another, were declared.
        connection.execute("alter table history.versions drop column steps")
        connection.execute("alter table history.versions alter terms type struct(submodel varchar, term varchar)[]")
    save(place, catches=CATCHES[3:])
    place.build(project=project)
    assert place.rows("from hooked_own_folder union all from hooked_our_folder") == [(8,), (8,)]
    required = "select table_name from duckdb_constraints() where constraint_type = 'NOT NULL' order by 1"
    assert place.rows(required) == [("our_folder",), ("own_folder",)]
    assert (place.published / "main_own_folder.parquet").exists()
    assert place.rows("select distinct version from indices.steps") == [(2,)]
    assert place.rows("select distinct version from indices.terms where is_random is not null") == [(2,)]

    (project / "models_sql" / "mine" / "own_folder.yml").write_text(
        "models: [{name: own_folder, columns: [{name: index_id, data_type: varchar}, {name: year, data_type: date}]}]",
        encoding="utf-8",
    )
    assert "enforced contract" in place.build("--select", "own_folder", succeeds=False, project=project)


def test_an_unexpected_error_takes_a_few_lines_and_names_a_log_that_exists(place):
    with duckdb.connect(place.warehouse) as connection:
        connection.execute("alter table core.survey_views drop column view_name")
    lines = build(place, succeeds=False).split("core_survey_views failed")[1].splitlines()
    assert len(lines) == 2
    assert "ValueError" in (place.folder / lines[1].removeprefix("The details are in ").rstrip(".")).read_text(
        encoding="utf-8"
    )
