"""The built-in programs, beyond their dbt unit tests: the template, the sun, and unclassified sharks."""

import shutil
from datetime import UTC, date, timedelta

import duckdb
import pandas as pd
import pytest
from astral import Observer, sun
from building import dry_run_of

from sandbar import paths
from tools.template import write_template

CATALOG = """
    select schema_name, table_name, column_name, data_type, comment from duckdb_columns() where not internal
    union all select schema_name, table_name, null, estimated_size::varchar, comment from duckdb_tables()
    order by all
"""


def test_the_template_is_not_stale(example, tmp_path):
    write_template(example.warehouse, tmp_path / "fresh.duckdb")
    shutil.copy(paths.TEMPLATE, tmp_path / "committed.duckdb")
    assert example.rows(CATALOG, tmp_path / "committed.duckdb") == example.rows(CATALOG, tmp_path / "fresh.duckdb"), (
        "run `make generated`"
    )


def test_the_template_filled_by_sql_gives_the_same_index_and_keeps_the_example_out(new_workplace, example):
    place = new_workplace(has_warehouse=False)
    place.sandbar("template")
    with duckdb.connect(place.warehouse) as connection:
        for table in ("sets", "catches", "lengths"):
            file = paths.EXAMPLE_DATA / "coastspan_ne" / f"{table}_synthetic.csv"
            connection.execute(f"insert into landing.coastspan_ne_{table} by name from read_csv(?)", [str(file)])
    place.build(data="")
    query = "select index_id, year, estimate, cv from indices.current {} order by all"
    assert place.rows(query.format("")) == example.rows(query.format("where index_id like 'coastspan_ne%'"))


def around_sunrise_and_sunset():
    """Stations set two minutes either side of each, over the survey's waters and the year."""
    for latitude, longitude in [(24.6, -83.5), (27, -96.8), (29.5, -88), (36, -74.9)]:
        for day in (date(1995, 1, 15), date(2004, 3, 20), date(2011, 6, 21), date(2025, 9, 5)):
            for event, sides in ((sun.sunrise, ("Night", "Day")), (sun.sunset, ("Day", "Night"))):
                moment = event(Observer(latitude, longitude), day, "America/Chicago")
                for minutes, expected in zip((-2, 2), sides, strict=True):
                    start = moment + timedelta(minutes=minutes)
                    written = (
                        start.isoformat(timespec="seconds")
                        if day.year == 2011
                        else f"{start.astimezone(UTC):%Y-%m-%d %H:%M:%S}"
                    )
                    yield written, latitude, longitude, expected


@pytest.fixture(scope="module")
def staged(tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    folder = data / "sefsc_bll"
    folder.mkdir(parents=True)
    stations = pd.DataFrame(around_sunrise_and_sunset(), columns=["START_GMT", "STARTLAT", "STARTLON", "expected"])
    stations = stations.assign(STARTDEPTH=50, EFFORT=60, HOOKCOUNT=100, PROJECT="PRIMARY", HOOKTYPE="C")
    stations.rename_axis("STATIONKEY").to_csv(folder / "sets.csv")
    (folder / "catches.csv").write_text("STATIONKEY,TAXON,COUNT\n", encoding="utf-8")
    for name in ("observer", "logbook"):
        shutil.copytree(paths.EXAMPLE_DATA / name, data / name)
    with (data / "logbook" / "survey.yml").open("a", encoding="utf-8") as file:
        file.write("landings: {dressed_to_whole: 2, unclassified: {assign: true}, closed_seasons: []}\n")
    return dry_run_of(data)


def test_day_and_night_agree_with_astral(staged):
    found = staged("select attributes['time_of_day'] from core.sets where survey_id = 'sefsc_bll' order by set_id::int")
    assert [each for (each,) in found] == [expected for *_, expected in around_sunrise_and_sunset()]


@pytest.mark.parametrize(("year", "observer_year"), [(1993, 1994), (1995, 1995)])
def test_unclassified_sharks_are_assigned_by_the_observers_ratio(staged, year, observer_year):
    def joined(survey_id):
        sets, catches = (
            pd.read_csv(paths.EXAMPLE_DATA / survey_id / f"{name}_synthetic.csv") for name in ("sets", "catches")
        )
        return sets.merge(catches)

    seen = joined("observer").query(f"SET_BEGIN.str.startswith('{observer_year}') and LONGITUDE < -81.5")
    share = seen.query("SPECIES == 'CARCHARHINUS PLUMBEUS'")["COUNT"].sum() / seen["COUNT"].sum()
    trip = (
        joined("logbook")
        .query(f"SPECIES == 'UNCLASSIFIED SHARK' and AREA < 12 and LANDING_DATE.str.startswith('{year}')")
        .iloc[0]
    )
    weights = dict(
        staged(f"select species, weight_kg / 0.45359237 from core.catches where set_id = '{trip['TRIP_ID']}'")
    )
    assert weights["CARCHARHINUS PLUMBEUS"] == pytest.approx(2 * trip["POUNDS"] * share)
    assert weights["UNCLASSIFIED SHARK"] == pytest.approx(2 * trip["POUNDS"] * (1 - share))


def test_the_closed_seasons_can_be_edited(staged):
    assert staged("select distinct attributes['fishery_status'] from core.sets where survey_id = 'logbook'") == [
        ("open",)
    ]
