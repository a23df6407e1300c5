"""A confidential survey is built, and then updated in three more years. All of the data is made up.

Each update adds a year. Some vessels report a year late, one vessel alone fishes a small area, a catch is corrected,
and two sibling indices differ from the first by a vessel and by a few deep sets.
"""

import shutil

import numpy as np
import pandas as pd
import pytest
from adversary import Truth, differences_of_few_vessels, figures_in, vessels_that_any_sum_isolates
from building import made_up_settings, made_up_survey, write_survey
from reporting import report_with_blank_figures

FIRST_YEAR = 2011
UPDATES = [2016, 2017, 2018, 2019]
# These vessels' sets of these years come in only with the next update.
LATE = {2016: ["V3"], 2017: ["V1", "V5"], 2018: ["V0", "V2", "V4"]}
# The first catch of this year is corrected in the last update.
CORRECTED_YEAR = 2012

INDEX = {
    "cpue": {"effort": "sets"},
    "factors": {"area": "category", "season": "category"},
    "selection": "none",
    "retrospective": 0,
}
SIBLINGS = {
    "fleet": (INDEX, "year > 0"),
    "without_one": ({"like": "fleet", "rules": {"boat": {"column": "vessel", "not_in": ["V8"]}}}, "vessel != 'V8'"),
    "shallow": ({"like": "fleet", "rules": {"shelf": {"column": "depth_m", "max": 100}}}, "depth <= 100"),
}
RULES = {index_id: rule for index_id, (_, rule) in SIBLINGS.items()}
SETTINGS = {
    "origin": "synthetic",
    "confidential": True,
    "species": "shark",
    "region_column": "area",
    "sets": {
        "files": "sets*",
        "columns": {"set_id": "id", "year": "year", "depth": "depth", "latitude": "lat", "longitude": "lon"},
        "attributes": {"vessel": "vessel", "area": "area", "season": "season"},
    },
    "catches": {"files": "catch*", "columns": {"set_id": "id", "species": "sp", "count": "catch"}},
    "lengths": {"files": "len*", "columns": {"set_id": "id", "species": "sp", "length": "cm", "sex": "sex"}},
}


def whole_survey(seed):
    rng = np.random.default_rng(seed)
    rows = []
    for year in range(FIRST_YEAR, UPDATES[-1] + 1):
        for vessel in range(9):
            areas = list(rng.choice(["North", "Middle", "South"], rng.integers(6, 10)))
            if vessel == 7:
                areas += ["Bank"] * 2
            rows += [(year, f"V{vessel}", area) for area in areas]
    sets = pd.DataFrame(rows, columns=["year", "vessel", "area"])
    sets = sets.assign(
        id=[f"set-{number}" for number in sets.index],
        season=rng.choice(["spring", "autumn"], len(sets)),
        depth=np.where(rng.random(len(sets)) < 0.04, 150, 50),
        lat=rng.uniform(26, 28, len(sets)).round(3),
        lon=-84.5,
        catch=rng.negative_binomial(2, 0.4, len(sets)),
        sp="shark",
    )
    animals = sets.loc[sets.index.repeat(sets["catch"].clip(upper=2)), ["id", "year", "vessel", "sp"]]
    animals = animals.reset_index(drop=True).rename_axis("animal").reset_index()
    return Truth(sets, animals.assign(cm=rng.integers(98, 108, len(animals)), sex=rng.choice(["F", "M"], len(animals))))


def as_known_in(update, whole):
    sets = whole.sets.copy()
    if update == UPDATES[-1]:
        sets.loc[sets.query(f"year == {CORRECTED_YEAR} and catch > 0").index[0], "catch"] += 5
    is_late = (sets["year"] == update) & sets["vessel"].isin(LATE.get(update, []))
    sets = sets[(sets["year"] <= update) & ~is_late]
    return Truth(sets, whole.animals[whole.animals["id"].isin(sets["id"])])


def save(folder, truth, indices, **changes):
    tables = {
        "sets": truth.sets.drop(columns=["catch", "sp"]),
        "catches": truth.sets.query("catch > 0")[["id", "sp", "catch"]],
        "lengths": truth.animals[["id", "sp", "cm", "sex"]],
    }
    write_survey(folder, SETTINGS | {"indices": indices} | changes, **tables)


def save_others(place, update):
    """Saves a second fleet, a stratified index, and two surveys that are first built without `confidential`."""
    second = as_known_in(update, whole_survey(2))
    save(place.data / "second", second, {"second": INDEX})

    strata = Truth(second.sets[second.sets["area"] != "Bank"], second.animals.head(0))
    stratified = {"cpue": {"effort": "sets"}, "model": "stratified", "factors": {"area": "category"}}
    domain = {"files": "areas*", "columns": {"area": "km2"}, "attributes": {"area": "name"}}
    save(place.data / "strata", strata, {"strata": stratified}, domain=domain, lengths=None)
    (place.data / "strata" / "areas.csv").write_text("name,km2\nNorth,1137\nMiddle,3219\nSouth,771\n", encoding="utf-8")

    is_first = update == UPDATES[0]
    save(place.data / "unmarked", second, {"unmarked": INDEX}, confidential=not is_first)
    shutil.rmtree(place.data / "mistake", ignore_errors=True)
    if is_first:
        sets, catches = made_up_survey()
        write_survey(place.data / "mistake", made_up_settings("mistake"), sets=sets, catches=catches)


@pytest.fixture(scope="module")
def place(new_workplace):
    place = new_workplace()
    place.copies = []
    place.outputs = []
    for update in UPDATES:
        truth = as_known_in(update, whole_survey(1))
        save(place.data / "fleet", truth, {index_id: index for index_id, (index, _) in SIBLINGS.items()})
        save_others(place, update)
        (place.data / "combined.yml").write_text("both: {members: [fleet, second]}", encoding="utf-8")
        place.outputs.append(place.build())
        place.copies.append((shutil.copytree(place.published, place.folder / f"kept_{update}"), truth))
    return place


def kept(place, update, table, index_id):
    rows = pd.read_parquet(place.folder / f"kept_{update}" / f"indices_{table}.parquet")
    return rows[rows["combination_id" if "combination_id" in rows else "index_id"] == index_id]


def copies_of_second(place):
    return [(place.folder / f"kept_{update}", as_known_in(update, whole_survey(2))) for update in UPDATES]


@pytest.fixture(scope="module")
def figures(place):
    return figures_in(place.copies, "fleet", RULES)


def test_no_pair_of_figures_from_any_copies_differs_by_fewer_than_three_vessels(figures):
    assert len(figures) > 200
    assert differences_of_few_vessels(figures) == []


def test_nor_does_any_longer_chain_of_them(figures):
    assert vessels_that_any_sum_isolates(figures) == set()


def test_the_same_holds_for_a_fleet_with_one_index(place):
    figures = figures_in(copies_of_second(place), "second", {"second": "year > 0"})
    assert differences_of_few_vessels(figures) == []
    assert vessels_that_any_sum_isolates(figures) == set()


def test_the_adversary_finds_a_late_vessel_in_the_warehouses_own_figures(place, tmp_path):
    """This shows that it can win. It is given one copy with nothing held back."""
    for (table,) in place.rows("select table_name from meta.publication"):
        place.frame(f"from {table}").to_parquet(tmp_path / f"{table.replace('.', '_')}.parquet")
    figures = figures_in([*place.copies, (tmp_path, place.copies[-1][1])], "fleet", RULES)
    late = whole_survey(1).sets.query("year == 2016 and vessel == 'V3'")
    of_the_year = [figure for figure in figures if figure.quantity == "catch" and figure.name.endswith(" 2016")]
    assert any(found.endswith(f"= -{late['catch'].sum()} (catch)") for found in differences_of_few_vessels(of_the_year))


def test_only_the_years_that_moved_by_one_or_two_vessels_lose_their_counts(place):
    years = kept(place, 2019, "estimates", "fleet").set_index("year")
    assert list(years.index[years["n"].isna()]) == [CORRECTED_YEAR, 2016, 2017]
    assert years.loc[years["n"].isna(), ["n_positive", "nominal_cpue", "presence"]].isna().all(axis=None)
    # Every year keeps its index and its CV, to three digits.
    stored = place.frame("select year, estimate, cv from indices.current where index_id = 'fleet'").set_index("year")
    assert years[["estimate", "cv"]].to_numpy() == pytest.approx(stored.map(lambda x: float(f"{x:.3g}")).to_numpy())
    for table in ("type3_tests", "steps", "health", "trends", "summary", "factors", "stations", "length_summary"):
        assert not kept(place, 2019, table, "fleet").empty, table
    assert kept(place, 2019, "type3_tests", "fleet")["den_df"].isna().all()


def test_an_index_that_leaves_out_one_vessel_has_estimates_and_no_counts(place):
    years = kept(place, 2016, "estimates", "without_one")
    assert years["estimate"].notna().all()
    assert years[["n", "n_positive", "nominal_cpue"]].isna().all(axis=None)
    assert kept(place, 2016, "rule_counts", "without_one").query("rule == 'boat'").empty


def test_a_partial_total_says_so(place):
    (version,) = kept(place, 2019, "versions", "fleet").itertuples()
    assert version.is_partial
    assert version.n_sets == kept(place, 2019, "estimates", "fleet")["n"].sum() < len(place.copies[-1][1].sets)
    assert kept(place, 2019, "summary", "fleet")[["n_sets", "is_partial"]].to_numpy().tolist() == [
        [version.n_sets, True]
    ]
    assert not kept(place, 2016, "versions", "fleet")["is_partial"].any()

    sets = place.copies[-1][1].sets
    totals = pd.read_parquet(place.published / "summaries_station_totals.parquet").query("survey_id == 'fleet'")
    for row in totals.itertuples():
        is_its_year = pd.isna(row.year) | (sets["year"] == row.year)
        is_its_region = pd.isna(row.region) | (sets["area"] == row.region)
        assert row.is_partial == (row.n_sets < (is_its_year & is_its_region).sum())
    assert set(totals["is_partial"]) == {False, True}


def test_a_stratified_estimate_that_moved_by_one_vessel_is_withheld(place):
    assert 2016 in set(kept(place, 2016, "estimates", "strata")["year"])
    for table in ("estimates", "retrospective", "steps"):
        assert 2016 not in set(kept(place, 2017, table, "strata")["year"]), table
    years = kept(place, 2017, "estimates", "strata")
    assert list(years["year"]) == [2011, 2012, 2013, 2014, 2015, 2017]
    assert years["scaled"].mean() == pytest.approx(1, abs=0.002)
    assert kept(place, 2017, "trends", "strata").empty


def test_only_the_current_version_is_published_with_its_combination_rounded(place):
    for table in ("versions", "estimates", "factors", "summary"):
        assert set(kept(place, 2019, table, "fleet")["version"]) == {4}
    assert kept(place, 2019, "year_changes", "fleet").empty
    series = kept(place, 2019, "combined_series", "both")
    assert set(series["version"]) == {4}
    assert all(float(f"{estimate:.3g}") == estimate for estimate in series["estimate"])


def test_a_survey_that_was_built_without_the_mark_leaves_with_its_folder_or_comes_under_the_rule(place):
    assert not kept(place, 2016, "estimates", "mistake").empty
    for file in (place.folder / "kept_2017").glob("*.parquet"):
        assert "mistake" not in pd.read_parquet(file).to_csv(), file.name
    assert ["Left published/: mistake," in output for output in place.outputs] == [False, True, False, False]
    assert place.rows("select count(*) from indices.versions where index_id = 'mistake'") == [(1,)]

    # What it published while it was open is still in someone's hands.
    years = kept(place, 2017, "estimates", "unmarked")
    assert set(years["version"]) == {2}
    assert list(years.loc[years["n"].isna(), "year"]) == [2016]
    assert 2016 not in set(kept(place, 2017, "stations", "unmarked").merge(_late_cells())["year"])


def _late_cells():
    late = whole_survey(2).sets.query("year == 2016 and vessel == 'V3'")
    return late[["year", "area"]].rename(columns={"area": "region"})


def test_the_exports_and_the_report_of_any_version_hold_back_the_same(place):
    place.sandbar("export", "fleet@1", "fleet@2", "--format", "csv")
    years = pd.read_csv(place.folder / "export" / "estimates.csv").set_index(["version", "year"])["n"]
    assert years[1, 2016] == kept(place, 2016, "estimates", "fleet").set_index("year")["n"][2016]
    assert np.isnan(years[2, 2016])

    report_with_blank_figures(place, "fleet", "without_one")
    page = (place.folder / "report" / "fleet.html").read_text(encoding="utf-8")
    assert "The counts and the nominal CPUE of 2012, 2016 and 2017 are held back" in page
    assert "V8" not in (place.folder / "report" / "without_one.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("bins", [[], ["--bin-cm", "2"], ["--bin-cm", "7", "--bin-range", "94:108"]])
def test_length_compositions_of_two_versions_do_not_give_the_late_vessels_animals(place, bins):
    place.sandbar("export", "fleet@1", "fleet@2", "--format", "ss3", *bins)
    lines = (place.folder / "export" / "ss3_lengths.dat").read_text(encoding="utf-8").splitlines()
    edges = np.array(lines[lines.index(next(line for line in lines if "lower edges" in line)) + 1].split(), float)
    before, after = (np.array(line.split()[6:], int) for line in lines if line.startswith("2016 "))

    animals = whole_survey(1).animals.query("year == 2016")
    columns = np.searchsorted(edges[1:], animals["cm"], side="right") + len(edges) * (animals["sex"] == "M")
    is_late = animals["vessel"] == "V3"
    n_early = np.bincount(columns[~is_late], minlength=len(before))
    n_late = np.bincount(columns[is_late], minlength=len(before))
    assert before.sum() > 0
    assert n_late.sum() > 0
    assert not ((n_late > 0) & (before == n_early) & (after == n_early + n_late)).any()
