"""Alternative models and combined indices through a whole build, on made-up surveys."""

import re

import docx
import pandas as pd
import pytest
import yaml
from building import made_up_settings, made_up_survey, write_survey

from sandbar.errors import Faults, SandbarError
from sandbar.stats import trends
from sandbar.survey.combinations import find_combinations
from sandbar.survey.discovery import find_surveys

LONE_YEAR = 2004
FIELD = {"model": "negative_binomial", "spatial": {"fields": "spatial", "cutoff_km": 60}, "selection": "none"}
COMBINED = {
    "trend": {"members": ["shark", "hidden", "theirs.csv"]},
    "twice": {"members": ["shark", "shark_nb"]},
    "unpulled": {"members": ["shark", "hidden", "theirs.csv"], "priors": "flat"},
}


def write_data(data):
    sets, catches = made_up_survey()
    is_north = catches["Set"].isin(sets.query("Lat > 27.8")["Set"])
    catches["Count"] *= 1 + 3 * is_north
    settings = made_up_settings("shark")
    settings["indices"] |= {
        "shark_nb": {"like": "shark", "model": "negative_binomial", "selection": "none"},
        "shark_field": {"like": "shark", **FIELD},
        "shark_deep": {"like": "shark_nb", "rules": {"deep": {"column": "depth_m", "min": 40}}},
    }
    write_survey(data / "open", settings, sets=sets, catches=catches)

    sets["Vessel"] = (sets["Set"] % 6).where([day.year != LONE_YEAR for day in sets["Date"]], 0)
    settings = made_up_settings("hidden") | {"confidential": True}
    settings["sets"]["attributes"]["vessel"] = "Vessel"
    settings["indices"]["hidden_field"] = {"like": "hidden", **FIELD}
    write_survey(data / "secret", settings, sets=sets, catches=catches)

    theirs = pd.DataFrame({"index_id": "theirs", "year": range(2006, 2012), "estimate": range(1, 7), "cv": 0.3})
    theirs.assign(origin="synthetic").to_csv(data / "theirs.csv", index=False)
    (data / "combined.yml").write_text(yaml.safe_dump(COMBINED), encoding="utf-8")


@pytest.fixture(scope="module")
def place(new_workplace):
    place = new_workplace()
    write_data(place.data)
    place.summary = place.sandbar("build", "--data", "data")
    return place


def test_like_starts_from_the_other_indexs_keys(place):
    assert "6 of 6 indices fitted" in place.summary
    terms = place.rows("select list(term) from indices.terms where index_id = 'shark_field'")
    assert terms == [(["year", "region", "spatial"],)]
    assert place.rows("select distinct cpue_unit from indices.versions") == [("number per 100 hook hours",)]


def test_compare_shows_aic_only_between_likelihoods_of_the_same_sets(place):
    lines = place.sandbar("compare", "shark", "shark_nb", "shark_field", "shark_deep").splitlines()
    stored = place.rows("select index_id, aic from indices.fit_statistics where submodel = 'catch' or aic > 0")
    rows = {line.split()[0]: line for line in reversed(lines) if re.search(r"2001-2008", line)}
    assert {name for name, aic in stored if f"{aic:.1f}" in rows.get(name, "")} == {"shark_nb", "shark_field"}
    assert len(rows) == 4 and "  shark_field, catch: year + region + spatial (random)" in lines


def test_every_model_has_covariances(place):
    counts = place.rows("select distinct count(*) from indices.covariances group by index_id")
    assert counts == [(64,)]


def test_a_confidential_survey_lets_out_no_cell_mesh_or_map(place):
    place.sandbar("report", "shark_field", "hidden_field")
    place.sandbar("export", "--format", "csv")
    for table in ("predictions", "mesh_vertices", "mesh_triangles", "centres"):
        assert len(place.rows(f"select distinct index_id from indices.{table}")) == 2
        assert set(pd.read_parquet(place.published / f"indices_{table}.parquet")["index_id"]) == {"shark_field"}
    for file in (place.folder / "export").glob("*.csv"):
        assert "x_km" not in (rows := pd.read_csv(file)) or "hidden_field" not in set(rows["index_id"])
    maps, figures = {"mesh", "predictions", "residual_map", "centres"}, place.folder / "report" / "figures"
    drawn = {name: {file.stem for file in (figures / name).glob("*.png")} for name in ("shark_field", "hidden_field")}
    assert {"alternatives", "zeros", "qq_catch"} <= drawn["shark_field"]
    # With no yearly field the centre cannot move, and is not drawn.
    assert maps - drawn["shark_field"] == {"centres"}
    assert "index" in drawn["hidden_field"] and maps.isdisjoint(drawn["hidden_field"])


def test_a_paper_tells_only_of_its_own_methods_and_cites_them(place):
    earlier = place.folder / "earlier.csv"
    earlier.write_text("index_id,year,estimate\nshark_field,2001,1\nshark_field,2002,2\n", encoding="utf-8")
    place.sandbar("report", "shark_field", "--format", "docx", "--earlier", earlier)
    text = "\n".join(each.text for each in docx.Document(place.folder / "report" / "shark_field.docx").paragraphs)
    methods, references = text.split("\nReferences\n")
    assert "negative binomial" in methods and "an earlier assessment" in methods
    for author in ("Lindgren", "Thorson", "Dunn"):
        assert author in methods and author in references
    assert not re.search("Finney|Lo et al|independent field", text)


def test_a_combination_takes_indices_and_a_file_but_no_withheld_year(place):
    members = dict(place.rows("select index_id, list(year) from indices.combined_series group by 1"))
    assert LONE_YEAR in members["shark"] and LONE_YEAR not in members["hidden"]
    used = pd.read_parquet(place.published / "indices_combined_series.parquet").query("index_id == 'hidden'")
    assert [float(f"{cv:.3g}") for cv in used["cv"]] == list(used["cv"])
    published = pd.read_parquet(place.published / "indices_combined.parquet").query("combination_id == 'trend'")
    assert list(published["year"]) == list(range(2001, 2012)) and set(published["origin"]) == {"synthetic"}
    assert published["estimate"].mean() == pytest.approx(1)
    place.sandbar("export", "trend", "shark_deep", "--format", "jabba")
    exported = pd.read_csv(place.folder / "export" / "jabba_cpue.csv")
    exported.columns = exported.columns.str.removesuffix("_SERIOUS_CONCERN")
    assert list(exported) == ["year", "trend_v1_synthetic", "shark_deep_v1_synthetic"]
    assert list(exported["trend_v1_synthetic"]) == pytest.approx(list(published["estimate"]))


def test_a_combination_is_fitted_and_stored_with_its_priors(place):
    priors = place.rows("select combination_id, priors from indices.combinations where version = 1 order by 1")
    assert priors == [("trend", "conn"), ("twice", "conn"), ("unpulled", "flat")]
    # These two have the same members.
    pair = "where combination_id in ('trend', 'unpulled') and version = 1"
    assert place.rows(f"select count(distinct fingerprint) from history.combinations {pair}") == [(2,)]
    assert place.rows(f"select count(distinct estimate) from indices.combined {pair} and year = 2011") == [(2,)]
    assert "with flat priors" in place.sandbar("export", "unpulled", "--format", "ss3")


def test_a_synthetic_combination_is_published_with_its_verdict(place):
    for table in ("summary", "trends", "health"):
        assert set(COMBINED) <= set(pd.read_parquet(place.published / f"indices_{table}.parquet")["index_id"])
    assert re.search(r"^unpulled +(none|caution|SERIOUS) +(up|down|no clear change)", place.summary, re.MULTILINE)


def test_a_confidential_trend_is_of_the_years_that_are_shown(place):
    shown = pd.read_parquet(place.published / "indices_current.parquet").query("index_id == 'hidden'")
    assert LONE_YEAR not in set(shown["year"])
    stored = place.frame("select measure, change, lcl, ucl from indices.trends where index_id = 'hidden'")
    pd.testing.assert_frame_equal(stored, trends(shown)[stored.columns], check_dtype=False)


def test_members_from_the_same_sets_get_a_warning(place):
    assert place.rows("select index_id from quality.warnings where check_name = 'members_share_sets'") == [("twice",)]
    assert "shark and shark_nb come from the same sets" in place.summary


def test_a_combination_gets_a_version_only_when_a_member_moves(place, copy_of):
    place = copy_of(place)
    file = place.data / "theirs.csv"
    file.write_text(file.read_text(encoding="utf-8").replace("2011,6,", "2011,9,"), encoding="utf-8")
    assert "trend version 2 (synthetic), twice version 1" in place.sandbar("build", "--data", "data")
    versions = "select distinct version, is_current from indices.combined where combination_id = 'trend' order by 1"
    assert place.rows(versions) == [(1, False), (2, True)]


def test_a_data_folder_of_combinations_alone_builds_reports_and_exports(new_workplace):
    place = new_workplace()
    place.data.mkdir()
    (place.data / "combined.yml").write_text("two: {members: [papers.sefsc_bll, papers.logbook]}", encoding="utf-8")
    place.build()
    place.sandbar("report")
    place.sandbar("export", "--format", "jabba")
    assert list(pd.read_csv(place.folder / "export" / "jabba_cpue.csv")) == ["year", "two_v1"]


@pytest.mark.parametrize(
    ("members", "reason"),
    [
        (["shark", "papers.logbook"], "synthetic and observed series cannot be mixed"),
        (["papers.logbook", "papers.observer_research"], "log scale"),
        (["shark", "shrak_nb"], "the nearest is 'shark_nb'"),
        (["shark"], "from 2 to"),
        (["shark", "shark"], "a member twice"),
        (["shark", "logs.csv"], "line 2, column estimate: '-0.2' is not above zero"),
    ],
)
def test_members_that_cannot_be_combined_are_refused_with_the_reason(tmp_path, members, reason):
    write_data(tmp_path)
    (tmp_path / "logs.csv").write_text("index_id,year,estimate,cv\nlogs,2001,-0.2,0.1\n", encoding="utf-8")
    (tmp_path / "combined.yml").write_text(yaml.safe_dump({"trend": {"members": members}}), encoding="utf-8")
    find_combinations(tmp_path, find_surveys(tmp_path, []), faults := Faults())
    with pytest.raises(SandbarError, match=reason):
        faults.raise_if_any()
