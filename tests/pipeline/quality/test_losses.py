"""Edits of the synthetic example that move an index, and must not do so without a word."""

import re
import shutil

import pandas as pd
import pytest
import yaml
from building import dry_run_of, made_up_settings, made_up_survey, write_survey
from pasting import pasted

from sandbar import paths


def edited(data, survey_id, settings=None, **edits):
    folder = shutil.copytree(paths.EXAMPLE_DATA / survey_id, data / survey_id)
    (folder / "survey.yml").write_text(yaml.safe_dump({"origin": "synthetic"} | (settings or {})), encoding="utf-8")
    for table, edit in edits.items():
        file = folder / f"{table}_synthetic.csv"
        edit(pd.read_csv(file, dtype=str, keep_default_na=False)).to_csv(file, index=False)


def blank(column, where):
    return lambda sets: sets.assign(**{column: sets[column].mask(where(sets), "")})


def without_chesapeake_lengths(lengths):
    sets = pd.read_csv(paths.EXAMPLE_DATA / "coastspan_ne" / "sets_synthetic.csv")
    return lengths[~lengths["SET_ID"].isin(sets["SET_ID"][sets["AREA"].str.startswith("C") & (sets["DATE"] >= "2019")])]


def warnings_of(query):
    return dict(query("select check_name, message from quality.warnings order by index_id"))


@pytest.fixture(scope="module")
def place(new_workplace):
    place = new_workplace()
    allocated = {"length_cm": {"below": 80}, "cpue": {"per": 50}, "unmeasured": "allocate"}
    allocated["rules"] = {"bays": {"column": "area", "not_in": "Eastern Shore"}}
    indices = {"coastspan_ne_yoy": None, "allocated": allocated}
    edited(place.data, "coastspan_ne", {"indices": indices}, lengths=without_chesapeake_lengths)

    def edit(sets):
        sets = blank("SALINITY", lambda each: each["DATE"].str.startswith("2013"))(sets)
        return blank("TEMPERATURE_C", lambda each: each["DATE"].str.startswith("2012"))(sets)

    edited(place.data, "coastspan_se", {"indices": {"coastspan_se_yoy": None}}, sets=edit)
    place.output = place.build()
    return place


def test_unmeasured_animals_are_said_by_year_and_allocating_them_restores_the_level(place, example):
    ((index_id, message),) = place.rows(
        "select index_id, message from quality.warnings where survey_id = 'coastspan_ne'"
    )
    assert index_id == "coastspan_ne_juvenile"
    assert min(map(int, re.findall(r"(\d{4}) \(", message))) == 2019
    assert message in place.output
    level = "select avg(cpue) from analysis.sets where index_id = '{}' and year >= 2019"
    ((whole,),) = example.rows(level.format("coastspan_ne_juvenile"))
    assert place.rows(level.format("coastspan_ne_juvenile"))[0][0] < 0.6 * whole
    assert place.rows(level.format("allocated"))[0][0] == pytest.approx(whole, rel=0.1)


def test_a_year_with_no_set_left_is_excluded_and_said_on_the_console_and_in_the_report(place, example):
    assert place.rows("select year, n from indices.current where status = 'excluded'") == [(2012, 0)]
    words = "2012 (149 of 149), for the reason `missing_temperature_band`"
    assert words in place.output
    place.sandbar("report", "coastspan_se_juvenile")
    assert "2012 (149 of 149)" in (place.folder / "report" / "coastspan_se_juvenile.html").read_text(encoding="utf-8")
    assert example.rows("select index_id, year from indices.current where status = 'excluded'") == [("sefsc_bll", 2020)]
    assert not example.rows("from quality.warnings")


def test_an_unknown_salinity_is_a_level_and_no_loss(place):
    assert place.rows("select level from indices.factors where factor = 'salinity_band' order by row_order")[-1] == (
        "Unknown",
    )
    assert not place.rows("from quality.exclusions where rule = 'missing_salinity_band'")


def test_a_blank_factor_is_said_with_its_years_and_a_remedy_that_works(tmp_path):
    edited(tmp_path, "logbook", sets=blank("PERMIT", lambda trips: trips["LANDING_DATE"] < "1999"))
    message = warnings_of(dry_run_of(tmp_path))["lost_sets"]
    assert re.findall(r"(\d{4}) \(", message) == [str(year) for year in range(1992, 1999)]
    settings = {"origin": "synthetic", "indices": {"logbook": pasted({}, message)}}
    (tmp_path / "logbook" / "survey.yml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    assert not warnings_of(dry_run_of(tmp_path))


def test_the_logbooks_thin_areas_leave_only_after_the_targeting(example):
    planted = "select count(distinct set_id) from analysis.{} where set_id like 'planted-{}-%' and index_id = 'logbook'"
    assert example.rows(planted.format("companions", "areas")) == [(3,)]
    assert example.rows(planted.format("companions", "crew")) == example.rows(planted.format("sets", "areas")) == [(0,)]


def test_unclassified_sharks_are_not_assigned_by_observers_who_list_one_species(tmp_path):
    edited(tmp_path, "logbook", {"landings": {"unclassified": {"assign": True}}})
    edited(tmp_path, "observer", catches=lambda rows: rows[rows["SPECIES"] == "CARCHARHINUS PLUMBEUS"])
    ((severity, message),) = dry_run_of(tmp_path)("select severity, message from quality.program_notices")
    assert severity == "error"
    assert "the observers' file has no other shark" in message


def test_the_sefsc_files_faults_are_mended_or_said(tmp_path, example):
    def edit(sets):
        early = sets["YEAR"] <= "2005"
        sets.loc[early, "START_GMT"] = sets["START_GMT"].str[:10] + " 00:00"
        sets.loc[sets.index[sets["YEAR"] == "2019"][:4], "D_N"] = sets["D_N"].map({"D": "N", "N": "D"})
        sets["PROJECT"] = sets["PROJECT"].replace("CSSP", "Congressional Supplemental Sampling Program")
        return sets[sets["OPCODE"] == ""].drop(columns="OPCODE")

    edited(tmp_path, "sefsc_bll", sets=edit, catches=lambda rows: rows[~rows["STATIONKEY"].str.contains("operation")])
    query = dry_run_of(tmp_path)
    levels = """
        select set_id, attributes['time_of_day'] from core.sets
        semi join (from analysis.sets where index_id = 'sefsc_bll') using (survey_id, set_id) order by 1
    """
    assert query(levels) == example.rows(levels)
    said = warnings_of(query)
    assert said.keys() == {"placeholder_times", "contradicted_times", "rule_without_values"}
    assert said["contradicted_times"].startswith("4 sets")
    assert "Congressional Supplemental Sampling Program (as CSSP), PRIMARY" in str(
        query("from quality.program_notices")
    )
    assert query("select count(*) from quality.exclusions where rule = 'us_waters'") == [(3,)]


def test_the_remedy_for_a_stuck_band_works_when_pasted(new_workplace):
    place, settings, (sets, catches) = new_workplace(), made_up_settings("shark"), made_up_survey()
    settings["indices"]["shark"] |= {
        "factors": {"band": {"column": "depth_m", "breaks": [60, 140]}},
        "selection": "none",
    }
    catches = catches[catches["Set"].isin(sets["Set"][sets["Depth (m)"] < 140])]
    check = "select is_ok, remedy from indices.health where check_name = 'stuck_levels' order by version desc"
    write_survey(place.data / "survey", settings, sets=sets, catches=catches)
    place.sandbar("build", "--data", "data")
    is_ok, remedy = place.rows(check)[0]
    assert not is_ok
    settings["indices"]["shark"] = pasted(settings["indices"]["shark"], remedy)
    write_survey(place.data / "survey", settings)
    place.sandbar("build", "--data", "data")
    assert place.rows(check)[0][0]
