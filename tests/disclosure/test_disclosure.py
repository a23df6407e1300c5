"""Nothing that leaves a confidential survey gives a withheld figure away. All of the data is made up."""

import re

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest
from building import write_survey
from reporting import report_with_blank_figures

from sandbar import warehouse
from sandbar.disclosure import Outlet
from sandbar.disclosure.outlet import policy

INDEX = {"cpue": {"per": 100, "effort": "hooks"}, "selection": "none", "retrospective": 2}
SETTINGS = {
    "origin": "synthetic",
    "confidential": True,
    "species": "shark",
    "region_column": "area",
    "sets": {
        "files": "sets*",
        "columns": {"set_id": "id", "year": "year", "hooks": "hooks", "latitude": "lat", "longitude": "lon"},
        "attributes": {"vessel": "vessel", "area": "area"},
    },
    "catches": {"files": "catch*", "columns": {"set_id": "id", "species": "sp", "count": "n"}},
    "lengths": {"files": "len*", "columns": {"set_id": "id", "species": "sp", "length": "cm", "sex": "sex"}},
}


def survey(seed_of_withheld):
    """One vessel fished 2001, and one caught anything in 2004. SOLO alone fishes the Bank, and has the one giant."""
    rng = np.random.default_rng(5)
    rows = [(2001, "SOLO", "North")] * 12
    for year in range(2002, 2009):
        rows += [(year, f"V{n % 6}", ["North", "South", "West"][n // 12]) for n in range(36)] + [
            (year, "SOLO", "Bank")
        ] * 3
    sets = pd.DataFrame(rows, columns=["year", "vessel", "area"]).assign(hooks=100, lat=27.5, lon=-84.5)
    sets["id"] = [f"set-{n}" for n in sets.index]
    n = pd.Series(rng.negative_binomial(2, 0.4, len(sets)))
    n[(sets["year"] == 2004) & (sets["vessel"] != "V1")] = 0
    catches = pd.DataFrame({"id": sets["id"], "sp": "shark", "n": n})
    lengths = catches.loc[catches.index.repeat(n.clip(upper=2))].reset_index(drop=True).merge(sets)
    lengths = lengths.assign(cm=rng.integers(100, 104, len(lengths)), sex=rng.choice(["F", "M"], len(lengths)))
    lengths.loc[(lengths["year"] == 2005) & (lengths["vessel"] == "V2"), "sex"] = "U"
    lengths.loc[lengths.query("year == 2006 and vessel == 'SOLO'").index[0], "cm"] = 287
    is_withheld = sets["year"].isin([2001, 2004])
    other = np.random.default_rng(seed_of_withheld).negative_binomial(2, 0.1 if seed_of_withheld else 0.4, len(sets))
    catches["n"] = n.mask(is_withheld & ((sets["year"] == 2001) | (sets["vessel"] == "V1")), other)
    lengths = lengths[~lengths["year"].isin([2001, 2004])]
    return {"sets": sets, "catches": catches[catches["n"] > 0], "lengths": lengths[["id", "sp", "cm", "sex"]]}


def let_out(place):
    place.build()
    for kind in ("csv", "ss3", "jabba"):
        place.sandbar("export", "--format", kind, "by_year")
    report_with_blank_figures(place, "by_year")
    return place


@pytest.fixture(scope="module")
def place(new_workplace):
    place = new_workplace()
    by_area = INDEX | {"factors": {"area": "category"}}
    rules = {
        "small_area": {"years": {"column": "year", "not_in": [2001, 2004]}},
        "one_vessel": {"solo": {"column": "vessel", "in": "SOLO"}},
        "unfitted": {"solo": {"column": "year", "max": 2001}},
    }
    indices = {"by_year": INDEX} | {name: by_area | {"rules": own} for name, own in rules.items()}
    indices["one_vessel"]["factors"] = {}
    write_survey(place.data / "secret", SETTINGS | {"indices": indices}, **survey(0))
    # In the same survey, this index would differ from the others by one vessel.
    whole = {"years": {"column": "year", "not_in": [2001, 2004]}, "areas": {"column": "area", "not_in": "Bank"}}
    write_survey(place.data / "apart", SETTINGS | {"indices": {"whole": by_area | {"rules": whole}}}, **survey(0))
    return let_out(place)


def published(place, table, index_id=None):
    rows = pd.read_parquet(place.published / f"{table.replace('.', '_')}.parquet")
    return rows[rows["index_id"] == index_id] if index_id else rows


def test_a_year_needs_three_vessels_that_caught(place):
    assert list(published(place, "indices.current", "by_year")["year"]) == [2002, 2003, 2005, 2006, 2007, 2008]
    assert "2004" not in (place.folder / "export" / "jabba_cpue.csv").read_text(encoding="utf-8").replace("2004,NA", "")


def test_the_scaled_index_does_not_give_the_withheld_years(place):
    years = published(place, "indices.current", "by_year")
    assert (years["estimate"] / years["scaled"]).to_numpy() == pytest.approx(years["estimate"].mean())
    peels = published(place, "indices.retrospective", "by_year")
    assert peels.groupby("peel")["scaled"].mean().to_numpy() == pytest.approx(1, abs=0.005)


def test_no_coefficient_or_influence_has_a_withheld_year_or_level_for_its_reference(place):
    assert published(place, "indices.coefficients", "by_year").empty
    assert set(published(place, "indices.coefficients", "small_area")["term"]) == {"year"}
    assert set(published(place, "indices.influence")["index_id"]) == {"whole"}
    assert "year" not in set(published(place, "indices.type3_tests", "by_year")["term"])
    assert published(place, "indices.steps", "by_year")["scaled"].mean() == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize("index_id", ["by_year", "small_area"])
def test_totals_less_rows_leave_nothing_or_a_crowd(place, index_id):
    (total,) = published(place, "summaries.factor_totals", index_id).itertuples()
    assert list(published(place, "indices.versions", index_id)["n_sets"]) == [total.n]
    for table in ("summaries.factors", "indices.factors"):
        for factor, rows in published(place, table, index_id).groupby("factor"):
            left = total.n - rows["n"].sum(), total.n * total.mean_cpue - rows["n"] @ rows["mean_cpue"]
            if factor == "year":
                assert left == (0, pytest.approx(0, abs=1e-6))
            else:
                # The Bank's 18 sets, and a whole area's 72 with them.
                assert left[0] == 90


def test_stations_cannot_be_subtracted_from_the_years(place):
    cells = published(place, "summaries.stations").query("survey_id == 'secret'")
    years = published(place, "indices.current", "by_year").set_index("year")["n"]
    assert (years - cells.groupby("year")["n_sets"].sum()).min() == 3 + 12
    # The total lacks the year that one vessel fished.
    totals = published(place, "summaries.station_totals").query("survey_id == 'secret'")
    overall = totals[totals["year"].isna() & totals["region"].isna()]
    assert overall[["n_sets", "is_partial"]].to_numpy().tolist() == [[7 * 39, True]]


def test_messages_hold_no_withheld_fact(place):
    assert not published(place, "indices.health", "by_year")["message"].str.contains(r"\d").any()
    assert "12 sets" in place.rows("select message from indices.status where index_id = 'unfitted'")[0][0]
    assert "12" not in published(place, "indices.status", "unfitted")["message"].item()
    assert "12 sets" not in (place.folder / "report" / "index.html").read_text(encoding="utf-8")
    for file in place.published.glob("*.parquet"):
        rows = pd.read_parquet(file)
        assert not re.search("SOLO|Bank|set-\\d", rows.to_csv())
        assert file.stem == "indices_status" or "one_vessel" not in set(rows.get("index_id", []))


def test_no_single_animal_and_no_one_vessels_sex_is_shown(place):
    for table in ("summaries.lengths", "summaries.length_totals", "indices.length_summary"):
        assert published(place, table)[["min_length_cm", "max_length_cm"]].isna().all(axis=None)
    lines = [
        line.split() for line in (place.folder / "export" / "ss3_lengths.dat").read_text(encoding="utf-8").splitlines()
    ]
    assert ["100", "105"] in lines
    assert {line[3] for line in lines if line[0].startswith("20")} == {"3"}
    # The year's total less its bins must be more than the giant.
    of_the_year = "survey_id == 'secret' and year == 2006"
    n_binned = published(place, "summaries.length_frequencies").query(of_the_year)["n_animals"].sum()
    assert published(place, "summaries.lengths").query(of_the_year)["n_measured"].item() - n_binned > 3


def test_an_index_with_nothing_withheld_loses_no_figure(place):
    for (name,) in place.rows("select table_name from meta.publication where table_name like 'indices.%'"):
        if name.startswith("indices.combin"):
            continue
        inside, outside = place.frame(f"from {name} where index_id = 'whole'"), published(place, name, "whole")
        # These are of the whole survey, or can tell of single sets.
        if name.removeprefix("indices.") not in (
            "stations",
            "length_summary",
            "rule_counts",
            "health",
            "sensitivities",
        ):
            numbers = list(inside.select_dtypes("number"))
            assert outside[numbers].to_numpy(float) == pytest.approx(
                inside[numbers].to_numpy(float, na_value=np.nan), nan_ok=True
            ), name
        assert set(outside) - {"is_current", "is_partial"} == set(inside) - {"is_current", "is_withheld"}


def test_changing_only_the_withheld_years_moves_nothing_but_the_pooled_variance(place, new_workplace):
    """The years of a year-only model meet in its dispersion and residual variance, which scale them all alike."""
    other = new_workplace()
    write_survey(other.data / "secret", SETTINGS | {"indices": {"by_year": INDEX}}, **survey(1))
    let_out(other)
    hidden = "select estimate from indices.current where index_id = 'by_year' and year = 2001"
    assert other.rows(hidden)[0][0] > 3 * place.rows(hidden)[0][0]
    pooled = {"positive_mean", "estimate", "cv", "lcl", "ucl", "scaled", "scaled_lcl", "scaled_ucl", "variance"}
    # The concern must show, whichever year raised it. The trends follow from the estimates that are shown.
    verdicts = ("health", "sensitivities", "summary", "trends")
    files = [*place.published.glob("*.parquet"), *(place.folder / "export").glob("*.csv")]
    for file in (each for each in files if "jabba" not in each.name and not each.stem.endswith(verdicts)):
        read = pd.read_parquet if file.suffix == ".parquet" else pd.read_csv
        one, two = (read(each.folder / file.relative_to(place.folder)) for each in (place, other))
        one, two = (rows[rows["index_id"] == "by_year"] if "index_id" in rows else rows for rows in (one, two))
        one, two = (rows[rows["survey_id"] == "secret"] if "survey_id" in rows else rows for rows in (one, two))
        for column in set(one) - {"fitted_at", "fingerprint", "sha256", "concern"}:
            values = [sorted(map(str, rows[column])) for rows in (one, two)]
            if column in pooled | {"dispersion"} and len(one):
                assert one[column].to_numpy(float) == pytest.approx(two[column].to_numpy(float), rel=0.1, nan_ok=True)
            elif pd.api.types.is_float_dtype(one[column]):
                assert sorted(one[column].dropna()) == pytest.approx(sorted(two[column].dropna())), (file.name, column)
            else:
                assert values[0] == values[1], (file.name, column)

    def numbers_in(folder, name):
        text = (folder / name).read_text(encoding="utf-8")
        if name.endswith(".html"):
            text = "".join(re.findall(r'<table id="(?!health|trends|files).*?</table>', text, re.DOTALL))
        return [float(number) for number in re.findall(r"\d+\.?\d*", re.sub(r"(?m)^#.*", "", text))]

    for name in ("report/by_year.html", "export/ss3_indices.dat", "export/ss3_lengths.dat", "export/jabba_cpue.csv"):
        one, two = (numbers_in(each.folder, name) for each in (place, other))
        assert len(one) > 10
        assert one == pytest.approx(two, rel=0.1), name


def test_a_cv_is_too_coarse_to_give_the_degrees_of_freedom(place):
    assert all(float(f"{cv:.3g}") == cv for cv in published(place, "indices.current", "by_year")["cv"])


def test_the_assessment_team_gets_whole_series_marked_on_each_page_and_file(place):
    for kind in ("csv", "ss3", "jabba", "xlsx"):
        place.sandbar("export", "by_year", "by_year@1", "--format", kind, "--include-withheld", "--out", "team")
    place.sandbar("report", "by_year", "--include-withheld", "--out", "team")
    team = place.folder / "team"
    assert 2001 in set(pd.read_csv(team / "estimates.csv")["year"])
    assert '<td class="number">2001</td>' in (team / "by_year.html").read_text(encoding="utf-8")
    for file in team.rglob("*.*"):
        if file.suffix == ".xlsx":
            assert all(sheet.oddHeader.center.text == "CONFIDENTIAL" for sheet in openpyxl.load_workbook(file))
        elif not file.name.startswith("."):
            assert b"CONFIDENTIAL" in file.read_bytes().upper(), file


def test_a_table_or_a_column_that_is_not_listed_stays_in(place, tmp_path):
    (copy := tmp_path / "copy.duckdb").write_bytes(place.warehouse.read_bytes())
    with duckdb.connect(copy, config=dict(warehouse.STORAGE)) as connection:
        connection.execute("create table mine as select index_id, year, estimate from indices.current")
        connection.execute("create table unowned as select 1 as total")
        connection.execute("alter table summaries.lengths add column longest double default 287")
        outlet = Outlet(connection)
        assert outlet.table("main.mine").fetchall() == outlet.table("main.unowned").fetchall() == []
        assert outlet.table("summaries.lengths").select("longest").distinct().fetchall() == [(None,)]


def test_the_policy_names_only_tables_and_columns_that_exist(example):
    columns = "select schema_name || '.' || table_name, list(column_name) from duckdb_columns() group by all"
    known = dict(example.rows(columns))
    for table, rule in policy().items():
        siblings = {name for other, each in policy().items() if each["shown"] == rule["shown"] for name in known[other]}
        named = {*rule["shown"], *rule.get("always", {})}
        for key in ("replaced", "rounded", "blank"):
            named.update(*rule.get(key, {}).values())
        assert named <= siblings, table


@pytest.mark.parametrize("index_id", ["observer_bll", "observer_research", "logbook"])
def test_the_confidential_programs_keep_every_table_that_their_papers_print(example, index_id):
    """Those are the analysis of deviance, the mixed models that were tried, and the index with its sample sizes."""
    for table in (
        "selection_steps",
        "mixed_model_comparisons",
        "type3_tests",
        "fit_statistics",
        "estimates",
        "factors",
    ):
        stored = example.frame(f"from indices.{table} where index_id = '{index_id}'").select_dtypes("number")
        shown = published(example, f"indices.{table}", index_id)[stored.columns]
        assert len(shown) > 0
        assert shown.to_numpy(float) == pytest.approx(stored.to_numpy(float, na_value=np.nan), nan_ok=True), table
