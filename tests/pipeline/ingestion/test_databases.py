"""`database` on a table. The tests of PostgreSQL skip unless POSTGRES_TEST_URL names a server, as .ci/run does."""

import os
import shutil
import socket
import sys
import traceback
import uuid

import pandas as pd
import pytest
import sqlalchemy
import yaml
from building import BIN, dry_run_of, made_up_settings, made_up_survey, write_survey

from sandbar import paths
from sandbar.errors import InputError, SettingsError
from sandbar.pipeline.ingestion.snapshots import Snapshot, holding, snapshot_for
from sandbar.reading import databases, limits
from sandbar.survey.discovery import find_surveys
from sandbar.survey.loading import load_survey

SETS, CATCHES = made_up_survey(years=range(2001, 2004), per_year=10)
PASSWORD_IN_URL = "hush%2Fhush%20word"


class Database:
    def __init__(self, url):
        self.url = url
        self.engine = sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool, isolation_level="AUTOCOMMIT")

    def execute(self, *statements):
        with self.engine.connect() as connection:
            for statement in statements:
                connection.exec_driver_sql(statement)

    def load(self, name, frame):
        with self.engine.connect().execution_options(isolation_level="SERIALIZABLE") as connection:
            frame.to_sql(name, connection, index=False)


@pytest.fixture
def sqlite(tmp_path):
    database = Database(f"sqlite:///{tmp_path / 'survey.db'}")
    # In this mode another program can write while a query reads.
    database.execute("pragma journal_mode = wal")
    return database


@pytest.fixture
def postgres():
    if not os.environ.get("POSTGRES_TEST_URL"):
        pytest.skip("POSTGRES_TEST_URL names no PostgreSQL server; .ci/run starts one")
    server = Database(os.environ["POSTGRES_TEST_URL"])
    name = f"sandbar_{uuid.uuid4().hex}"
    server.execute(f"create database {name}")
    yield Database(server.engine.url.set(database=name).render_as_string(hide_password=False))
    server.execute(f"drop database {name} with (force)")


@pytest.fixture(params=["sqlite", "postgres"])
def database(request, monkeypatch):
    database = request.getfixturevalue(request.param)
    database.load("sets", SETS)
    database.load("catches", CATCHES)
    monkeypatch.setenv("SURVEY_URL", database.url)
    return database


def from_query(table, query):
    return {key: value for key, value in table.items() if key != "files"} | {
        "database": {"url_env": "SURVEY_URL", "query": query}
    }


def write_queries(folder, sets="select * from sets", catches="select * from catches"):
    settings = made_up_settings(folder.name)
    settings["sets"] = from_query(settings["sets"], sets)
    settings["catches"] = from_query(settings["catches"], catches)
    return write_survey(folder, settings)


def result_of(data, key="sets"):
    (survey,) = find_surveys(data, [])
    return Snapshot([survey]).result_of(survey, key)


def test_a_database_gives_what_its_files_would_and_has_the_same_checks(database, tmp_path):
    data = tmp_path / "data"
    write_survey(data / "files", made_up_settings("files"), sets=SETS, catches=CATCHES)
    write_queries(data / "plain")
    write_queries(
        data / "shuffled",
        sets="""select * from sets where "Area" like '%o%' and "Area" <> ':name' order by "Lat" desc;""",
        catches='select * from catches order by "Count"',
    )
    one_table = 'select * from sets left join catches using ("Set")'
    write_queries(data / "one_query", sets=one_table, catches=one_table)
    joined = made_up_settings("joined")
    joined["sets"]["joins"] = [from_query({"key": "Set"}, 'select "Set", "Hooks" from sets')]
    write_survey(data / "joined", joined, sets=SETS.drop(columns="Hooks"), catches=CATCHES)
    write_queries(data / "faulty", catches="select * from catches union all select 1, 'Ray', -3")

    database.execute(
        """create table typed (
            "Set" numeric(9, 3), "Date" timestamp, "Lat" real, "Lon" numeric(9, 3), "Depth (m)" numeric(9, 3),
            "Soak" integer, "Hooks" numeric(9, 3), "Area" char(9), "Baited" boolean
        )""",
        "insert into typed values (17, '2001-06-01 00:00:00', 26.1, -84.125, null, 60, 1.125, 'North', true)",
    )
    typed = made_up_settings("typed")
    typed["sets"] = from_query(typed["sets"], "select * from typed")
    typed["sets"]["attributes"]["baited"] = {"column": "Baited", "codes": {"1": "True"}}
    write_survey(data / "typed", typed, catches=pd.DataFrame({"Set": [17], "Species": "Sandbar shark", "Count": 2}))

    query = dry_run_of(data)
    columns = "set_id, set_date::varchar, latitude, longitude, depth_m, soak_minutes, hooks, region"
    sets = f"select {columns}, catch from core.sets inner join analysis.catch_rates using (survey_id, set_id)"
    expected = query(f"{sets} where survey_id = 'files' order by all")
    assert len(expected) == len(SETS)
    for name in ("plain", "shuffled", "one_query", "joined"):
        assert query(f"{sets} where survey_id = '{name}' order by all") == expected
    assert query(f"{sets} where survey_id = 'typed'") == [
        ("17", "2001-06-01", 26.1, -84.125, None, 60, 1.125, "North", 2)
    ]
    assert query("select attributes['baited'] from core.sets where survey_id = 'typed'") == [("True",)]
    assert query("select survey_id, file, column_name, value, set_id from quality.bad_rows") == [
        ("faulty", "database [catches]", "Count", "-3", "1")
    ]
    assert query("select message from quality.warnings where survey_id <> 'faulty'") == []
    hashes = "select count(distinct sha256) from raw.files where survey_id in ('plain', 'shuffled')"
    assert query(hashes) == [(2,)]


def test_all_the_queries_see_the_database_at_one_moment(database, tmp_path, monkeypatch):
    fetch = databases._fetch

    def fetch_and_then_write(connection, query):
        result = fetch(connection, query)
        database.execute("delete from catches")
        return result

    monkeypatch.setattr(databases, "_fetch", fetch_and_then_write)
    write_queries(tmp_path / "data" / "survey")
    assert len(result_of(tmp_path / "data", "catches").rows) == len(CATCHES)


def test_a_build_reads_the_snapshot_that_was_tested_for_changes_and_the_next_build_does_not(database, tmp_path):
    write_queries(tmp_path / "data" / "survey")
    surveys = find_surveys(tmp_path / "data", [])
    first = Snapshot(surveys)
    database.execute('update sets set "Hooks" = 1 where "Set" = 1')
    with holding(first):
        assert snapshot_for(surveys) is first
    assert snapshot_for(surveys).result_of(surveys[0], "sets").sha256 != first.result_of(surveys[0], "sets").sha256


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("select * from hauls", "sets.database: the query failed .*hauls"),
        ("select * from sets where 1 = 0", "sets.database: the query gives no rows"),
        ("delete from catches returning *", "sets.database: the query failed"),
    ],
)
def test_a_failed_or_empty_query_is_an_error_of_its_own_table_and_changes_nothing(database, tmp_path, query, words):
    write_queries(tmp_path / "data" / "survey", sets=query)
    with pytest.raises(InputError, match=words):
        result_of(tmp_path / "data")
    assert len(result_of(tmp_path / "data", "catches").rows) == len(CATCHES)


def test_a_query_that_gives_too_much_names_the_limit(database, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_QUERY_VALUES", 100)
    write_queries(tmp_path / "data" / "survey")
    with pytest.raises(InputError, match="limit of 100 values"):
        result_of(tmp_path / "data")


@pytest.fixture
def closed_port():
    """Holds a port of this machine on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("", "SURVEY_URL is not set"),
        ("host=x password={password}", "does not hold an SQLAlchemy URL"),
        ("postgresql+psycopg://ann:{password}", "does not hold an SQLAlchemy URL"),
        ("postgresql+psycopg://ann:a@{password}@{server}/survey", "write @ as %40"),
        ("postgres://ann:{password}@{server}/survey", "It knows postgresql"),
        ("postgresql+psycopg2://ann:{password}@{server}/survey", "pip install psycopg2-binary"),
        ("postgresql+psycopg://ann:{password}@{server}/survey?connect_timeout=2", "cannot connect"),
        ("postgresql+psycopg://ann:{password}@{server}/survey?sslmode={password}", "cannot connect"),
        ("sqlite://ann:{password}@/survey.yml", "cannot connect"),
        ("sqlite:///absent.db", "SQLite file that does not exist"),
    ],
)
def test_an_error_says_what_to_do_and_never_holds_the_password(tmp_path, monkeypatch, closed_port, url, words):
    monkeypatch.setitem(sys.modules, "psycopg2", None)
    monkeypatch.setenv("SURVEY_URL", url.format(password=PASSWORD_IN_URL, server=f"127.0.0.1:{closed_port}"))
    write_queries(tmp_path / "survey")
    with pytest.raises(InputError, match=words) as raised:
        result_of(tmp_path)
    assert raised.value.__context__ is None
    assert "hush" not in "".join(traceback.format_exception(raised.value))


def test_a_relative_sqlite_path_starts_from_the_surveys_folder(tmp_path, monkeypatch):
    folder = write_queries(tmp_path / "survey")
    Database(f"sqlite:///{folder / 'survey.db'}").load("sets", SETS)
    monkeypatch.setenv("SURVEY_URL", "sqlite:///survey.db")
    assert len(result_of(tmp_path).rows) == len(SETS)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sets: {database: {url_env: 'postgresql://ann:hush@x/y', query: q}}", "the name of an environment variable"),
        ("sets: {database: {url: 'postgresql://ann:hush@x/y', query: q}}", "the nearest valid one is 'url_env'"),
        ("sets: {database: 'postgresql://ann:hush@x/y'}", "must hold keys"),
        ("sets: {files: a.csv, database: {url_env: U, query: q}}", "takes the place of `files`"),
        ("sets: {files: null}", "give `files`, or a `database`"),
    ],
)
def test_wrong_keys_are_refused_without_quoting_a_url(tmp_path, text, words):
    (tmp_path / "survey.yml").write_text(text, encoding="utf-8")
    with pytest.raises(SettingsError, match=words) as raised:
        load_survey("sefsc_bll", tmp_path / "survey.yml")
    assert "hush" not in str(raised.value)


def test_without_a_key_the_sets_and_the_catches_must_be_one_query(tmp_path):
    settings = made_up_settings("shark")
    for table in ("sets", "catches"):
        del settings[table]["columns"]["set_id"]
        settings[table] = from_query(settings[table], f"select * from {table}")
    with pytest.raises(SettingsError, match="all have one query"):
        load_survey("survey", write_survey(tmp_path, settings) / "survey.yml")


def move_example_into(database, data):
    """Loads each of the example's files into a table with typed columns, and points its survey.yml there."""
    shutil.copytree(paths.EXAMPLE_DATA, data)
    for file in sorted(data.glob("*/*.csv")):
        table = file.stem.removesuffix("_synthetic")
        name = f"{file.parent.name}_{table}"
        database.load(name, pd.read_csv(file).convert_dtypes())
        file.unlink()
        settings_file = file.parent / "survey.yml"
        settings = yaml.safe_load(settings_file.read_text(encoding="utf-8"))
        settings[table] = from_query(settings.get(table, {}), f"select * from {name} order by random()")
        settings_file.write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")


def test_the_example_gives_the_same_indices_from_postgresql_and_follows_its_changes(postgres, example, new_workplace):
    place = new_workplace()
    move_example_into(postgres, place.data)
    outputs = []

    def build(succeeds=True):
        outputs.append(place.run([BIN / "sandbar", "build", "--data", "data"], succeeds, SURVEY_URL=postgres.url))
        return outputs[-1]

    build()
    estimates = "select index_id, year, n, estimate, cv from indices.current order by all"
    assert place.rows(estimates) == example.rows(estimates)
    assert "Nothing has changed" in build()

    before = place.published_files()
    postgres.execute("alter table sefsc_bll_sets rename to moved")
    assert "sets.database: the query failed" in build(succeeds=False)
    assert place.published_files() == before
    postgres.execute("alter table moved rename to sefsc_bll_sets")

    [(set_id,)] = place.rows("select min(set_id) from analysis.sets where index_id = 'sefsc_bll' and catch > 0")
    postgres.execute(f"""update sefsc_bll_sets set "EFFORT" = "EFFORT" + 1 where "STATIONKEY"::text = '{set_id}'""")
    build()
    assert place.rows("select index_id from indices.versions where version = 2") == [("sefsc_bll",)]

    password = postgres.engine.url.password
    assert password, "POSTGRES_TEST_URL needs a password, so that this test can look for it"
    assert password not in "".join(outputs)
    assert [file for file in place.folder.rglob("*") if file.is_file() and password.encode() in file.read_bytes()] == []
