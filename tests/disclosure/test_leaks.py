"""Each way in which a vessel has been worked out from what left, with its arithmetic. All of the data is made up.

The leaks that need a second build are in test_yearly_updates.py.
"""

import itertools
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from building import write_survey
from reporting import report_with_blank_figures

from sandbar import warehouse
from sandbar.disclosure import Outlet

AREAS = {"Inshore": 1137, "Offshore": 3219}
YEARS = range(2012, 2020)
NAMES = re.compile("Mary.?Jane|Ahab|Ishmael", re.IGNORECASE)

PLAIN = {"cpue": {"effort": "sets"}, "selection": "none", "retrospective": 0}
SETTINGS = {
    "origin": "synthetic",
    "confidential": True,
    "species": "shark",
    "region_column": "area",
    "sets": {
        "files": "sets*",
        "columns": {"set_id": "id", "year": "year", "depth": "depth", "latitude": "lat", "longitude": "lon"},
        "attributes": {"vessel": "vessel", "area": "area", "captain": "captain"},
    },
    "catches": {"files": "catch*", "columns": {"set_id": "id", "species": "sp", "count": "n"}},
}
WITH_LENGTHS = {"lengths": {"files": "len*", "columns": {"set_id": "id", "species": "sp", "length": "cm"}}}


def fleet(seed):
    """Six vessels make eight sets a year each, all inshore and shallow."""
    rng = np.random.default_rng(seed)
    rows = [(year, f"V{vessel}") for year in YEARS for vessel in range(6) for _ in range(8)]
    sets = pd.DataFrame(rows, columns=["year", "vessel"])
    return sets.assign(
        id=sets.index,
        area="Inshore",
        captain="Ishmael",
        depth=50,
        lat=rng.uniform(26, 29, len(sets)).round(4),
        lon=-84.5,
        sp="shark",
        n=rng.negative_binomial(3, 0.5, len(sets)),
    )


def save(place, name, sets, settings, sets_file="sets"):
    catches = sets.query("n > 0")[["id", "sp", "n"]]
    lengths = catches.loc[catches.index.repeat(catches["n"]), ["id", "sp"]].assign(cm=120)
    tables = {sets_file: sets.drop(columns=["sp", "n"]), "catches": catches}
    if "lengths" in settings:
        tables["lengths"] = lengths
    write_survey(place.data / name, SETTINGS | settings, **tables)


STRATA = fleet(1).assign(area=lambda sets: sets["area"].mask(sets["vessel"] == "V5", "Offshore"))
TWO_TABLES = fleet(2).assign(
    depth=lambda sets: sets["depth"].mask((sets["vessel"] == "V0") & (sets["year"] == 2017), 150)
)
NAMED = fleet(3).assign(captain=lambda sets: sets["captain"].mask(sets["vessel"] == "V0", "Ahab"))
# One vessel has a bank of its own, and one set has a catch that no model expects.
ORDINARY = fleet(4).assign(area=lambda sets: np.resize(["North", "South", "East", "West"], len(sets)))
ORDINARY.loc[ORDINARY.query("vessel == 'V5' and area == 'West'").index, "area"] = "Hidden Bank"
ORDINARY.loc[100, "n"] = 3000
# Every vessel and every area has some sets without a catch.
ORDINARY.loc[ORDINARY.index % 7 == 3, "n"] = 0
# In 2015 only one vessel fished the south.
SELDOM = fleet(5).assign(area=lambda sets: np.resize(["North", "South"], len(sets)))
SELDOM.loc[SELDOM.query("year == 2015 and vessel != 'V1'").index, "area"] = "North"
# This is the ordinary survey, but for a catch on every set of the bank.
ALWAYS_CATCHES = ORDINARY.assign(n=lambda sets: sets["n"] + (sets["area"] == "Hidden Bank"))


@pytest.fixture(scope="module")
def place(new_workplace):
    place = new_workplace()
    stratified = {"cpue": {"effort": "sets"}, "model": "stratified", "factors": {"area": "category"}}
    inshore = PLAIN | {"rules": {"zone": {"column": "area", "in": ["Inshore"]}}}
    domain = {"files": "areas*", "columns": {"area": "km2"}, "attributes": {"area": "name"}}
    indices = {"strata": stratified, "all_strata": PLAIN, "inshore": inshore}
    save(place, "strata", STRATA, {"domain": domain, "indices": indices} | WITH_LENGTHS)
    pd.DataFrame(AREAS.items(), columns=["name", "km2"]).to_csv(place.data / "strata" / "areas.csv", index=False)

    ruled = PLAIN | {"rules": {"shelf": {"column": "depth_m", "max": 100}}}
    save(place, "two_tables", TWO_TABLES, {"indices": {"ruled": ruled}} | WITH_LENGTHS)

    rules = {
        "skipper": {"column": "captain", "not_in": ["Ahab"], "description": "its captain was not Ahab"},
        "north": {"column": "latitude", "max": 31.4159},
    }
    curved = PLAIN | {"model": "negative_binomial", "factors": {"latitude": {"type": "continuous", "degree": 2}}}
    save(place, "named", NAMED, {"rules": rules, "indices": {"named": curved}}, sets_file="sets_Mary_Jane")

    offered = PLAIN | {"selection": "forward", "factors": {"area": "category", "vessel": "category"}}
    counts = PLAIN | {"model": "negative_binomial", "factors": {"area": "category"}}
    save(place, "ordinary", ORDINARY, {"indices": {"offered": offered, "outlier": counts}})

    save(place, "separated", ALWAYS_CATCHES, {"indices": {"separated": PLAIN | {"factors": {"area": "category"}}}})

    save(place, "seldom", SELDOM, {"indices": {"seldom": PLAIN | {"factors": {"area": "category"}}}})

    place.build()
    report_with_blank_figures(place, "named", "outlier", "strata")
    for kind in ("csv", "ss3"):
        place.sandbar("export", "--format", kind)
    return place


def published(place, table, owner):
    rows = pd.read_parquet(place.published / f"{table.replace('.', '_')}.parquet")
    return rows[rows["index_id" if "index_id" in rows else "survey_id"] == owner]


def all_text(place):
    files = [*place.folder.glob("report/*.html"), *place.folder.glob("export/*")]
    texts = [re.sub(r"base64,[^\"']*", "", file.read_text(encoding="utf-8")) for file in files]
    return "\n".join(texts + [pd.read_parquet(file).to_csv() for file in place.published.glob("*.parquet")])


def offshore_solutions(n, nominal_cpue, estimate, tolerance):
    """Returns each whole number of offshore sets and animals that agrees with a year's figures."""
    n_animals = round(n * nominal_cpue)
    share = AREAS["Offshore"] / sum(AREAS.values())
    solutions = []
    for n_sets, catch in itertools.product(range(1, int(n)), range(n_animals + 1)):
        mean = share * catch / n_sets + (1 - share) * (n_animals - catch) / (n - n_sets)
        if abs(mean - estimate) < tolerance:
            solutions.append((n_sets, catch))
    return solutions


def test_whole_numbers_do_not_solve_a_stratified_estimate_for_the_stratum_of_one_vessel(place):
    offshore = STRATA.query("year == 2012 and area == 'Offshore'")
    [figures] = place.rows("select n, nominal_cpue, estimate from indices.current where index_id = 'strata' limit 1")
    assert offshore_solutions(*figures, tolerance=1e-9) == [(len(offshore), offshore["n"].sum())]

    # The estimate leaves, and no table has the year's catch or the other stratum's.
    years = published(place, "indices.current", "strata")
    assert list(years["year"]) == list(YEARS)
    assert years["estimate"].iloc[0] == float(f"{figures[2]:.3g}")
    for index_id in ("strata", "all_strata", "inshore"):
        assert published(place, "indices.current", index_id)["nominal_cpue"].isna().all(), index_id
        assert published(place, "indices.factors", index_id).empty
    assert published(place, "summaries.lengths", "strata").empty
    assert published(place, "summaries.stations", "strata").empty


def test_the_length_table_less_the_index_does_not_give_the_vessel_that_a_rule_removes(place):
    years = published(place, "indices.current", "ruled").set_index("year")
    assert years.loc[2017, "n"] == 40
    for table, owner in (("summaries.lengths", "two_tables"), ("indices.length_summary", "ruled")):
        lengths = published(place, table, owner).set_index("year")
        assert list(lengths.index.sort_values()) == [year for year in YEARS if year != 2017]
        assert (lengths["n_sets"] - years["n"]).dropna().eq(0).all()
        assert (lengths["n_collected"] - years["n"] * years["nominal_cpue"]).dropna().abs().max() < 1e-9

    (total,) = published(place, "summaries.length_totals", "two_tables").itertuples()
    assert total.is_partial
    assert total.n_collected == TWO_TABLES.query("year != 2017")["n"].sum()
    assert published(place, "quality.rule_counts", "ruled").empty
    assert 2017 not in set(published(place, "summaries.length_frequencies", "two_tables")["year"])
    assert published(place, "summaries.station_totals", "two_tables")["n_sets"].max() == 7 * 48


def test_no_file_name_or_value_of_a_rule_leaves(place):
    assert NAMES.search(str(place.rows("select file from indices.input_files")))
    text = all_text(place)
    assert not NAMES.search(text)
    assert "31.4159" not in text
    assert "its captain met a confidential condition" in text


def test_a_smooth_does_not_give_the_latitudes_of_two_sets(place):
    latitudes = NAMED.query("captain != 'Ahab'").groupby("vessel")["lat"]
    stored = place.frame("select value, effect from indices.smooths where index_id = 'named' order by value")
    assert stored["value"].iloc[[0, -1]].round(8).isin(NAMED["lat"]).all()

    curve = published(place, "indices.smooths", "named")
    # In steps of a round number, the points cannot be carried on to the ends.
    assert (10 * curve["value"]).to_numpy() == pytest.approx((10 * curve["value"]).round())
    assert (latitudes.min() <= curve["value"].min()).sum() >= 3
    assert (latitudes.max() >= curve["value"].max()).sum() >= 3
    assert len(curve) > 20
    assert list(curve["effect"]) == pytest.approx(
        np.interp(curve["value"], stored["value"], stored["effect"]), rel=0.01
    )


def test_whole_series_never_share_a_folder_with_ordinary_output(place):
    ordinary = {file.name: file.read_bytes() for file in (place.folder / "export").iterdir()}
    for out in ([], ["--out", "export"]):
        assert "folder of their own" in place.sandbar("export", "--format", "jabba", "--include-withheld", *out)
    assert {file.name: file.read_bytes() for file in (place.folder / "export").iterdir()} == ordinary
    assert "CONFIDENTIAL" in (place.folder / "export_confidential" / "jabba_cpue.csv").read_text(encoding="utf-8")

    # An earlier release left no marker beside them.
    for _ in ("with the marker", "without it"):
        for command in (["report", "named"], ["export", "--format", "csv"]):
            assert "holds whole series" in place.sandbar(*command, "--out", "export_confidential", succeeds=False)
        (place.folder / "export_confidential" / "CONFIDENTIAL.txt").unlink(missing_ok=True)


def test_offering_vessel_or_having_a_small_area_costs_no_test_and_no_step(place):
    for table in ("selection_steps", "type3_tests", "steps", "fit_statistics"):
        stored = place.frame(f"from indices.{table} where index_id = 'offered'").select_dtypes("number")
        shown = published(place, f"indices.{table}", "offered")[stored.columns]
        assert len(shown) > 0
        assert shown.to_numpy(float) == pytest.approx(stored.to_numpy(float, na_value=np.nan), nan_ok=True), table


def test_the_presence_models_sample_size_does_not_give_the_sets_of_an_area_that_it_leaves_out(place):
    [(n_fitted,)] = place.rows(
        "select n from indices.fit_statistics where index_id = 'separated' and submodel = 'presence'"
    )
    assert len(ALWAYS_CATCHES) - n_fitted == (ALWAYS_CATCHES["area"] == "Hidden Bank").sum()
    assert published(place, "indices.fit_statistics", "separated")[["n", "residual_df"]].isna().all(axis=None)
    tests = published(place, "indices.type3_tests", "separated")
    assert tests["den_df"].isna().all()
    assert tests["p_value"].notna().all()


def test_a_years_influence_does_not_give_one_vessels_sets_in_an_area(place):
    influence = "select year, ln(influence) from indices.influence where index_id = 'seldom' and submodel = 'positive'"
    log_influence = dict(place.rows(influence))
    [(effect,)] = place.rows("""
        select coefficient from indices.coefficients
        where index_id = 'seldom' and submodel = 'positive' and level = 'South'
    """)
    shares = SELDOM.query("n > 0").groupby("year")["area"].agg(lambda areas: (areas == "South").mean())
    assert (log_influence[2015] - log_influence[2014]) / effect == pytest.approx(shares[2015] - shares[2014])
    assert set(published(place, "indices.influence", "seldom")["year"]) == set(YEARS) - {2015}


def test_a_failed_check_and_the_concern_show_in_words_that_name_nothing(place):
    columns = ["check_name", "is_ok", "grade"]
    stored = place.frame("from indices.health where index_id = 'outlier'")
    shown = published(place, "indices.health", "outlier")
    assert shown[columns].fillna("").to_numpy().tolist() == stored[columns].fillna("").to_numpy().tolist()
    assert not shown["message"].str.contains(r"\d").any()
    assert "Hidden Bank" not in all_text(place)

    [(concern,)] = place.rows("select concern from indices.summary where index_id = 'outlier'")
    assert concern in ("caution", "serious")
    assert published(place, "indices.summary", "outlier")["concern"].item() == concern


def test_a_confounded_factor_is_not_named_if_one_of_its_levels_is_held_back(place, tmp_path):
    path = shutil.copyfile(place.warehouse, tmp_path / place.warehouse.name)
    # One vessel has an area of its own in `outlier`. In `seldom` each area has three vessels.
    message = "Factors of which year explains over 80%: area (91%). A refit failed at Secret (5%)."
    with warehouse.connect(path, read_only=False) as connection:
        connection.execute(
            """
            update history.versions set health = [
                {check_name: 'confounded_with_year', is_ok: false, value: 1, message: ?, remedy: '',
                 grade: 'caution', effect: null}
            ]
            """,
            [message],
        )
        shown = Outlet(connection).table("indices.health").df().set_index("index_id")["message"]
    assert shown["outlier"] == "A factor could hardly be told from year."
    assert shown["seldom"] == "A factor could hardly be told from year: area."


def test_a_sensitivity_that_leaves_out_a_few_sets_stays_in(place):
    stored = place.frame("from indices.sensitivities where index_id = 'outlier'")
    assert "unlikely_catches" in set(stored["check_name"])
    assert "unlikely_catches" not in set(published(place, "indices.sensitivities", "outlier")["check_name"])
    assert (
        published(place, "indices.health", "outlier").query("check_name == 'unlikely_catches'")["effect"].isna().all()
    )


def test_each_year_loses_only_one_station_cell_to_hide_the_small_area(place):
    cells = published(place, "summaries.stations", "ordinary")
    assert cells.groupby("year").size().tolist() == [3] * len(YEARS)
    totals = published(place, "summaries.station_totals", "ordinary")
    overall = totals[totals["year"].isna() & totals["region"].isna()]
    assert overall[["n_sets", "is_partial"]].to_numpy().tolist() == [[len(ORDINARY), False]]
