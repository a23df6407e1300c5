"""What `sandbar check` says of the settings that decide an index, of faults that fill a column, and of the fits."""

import contextlib
import io

import numpy as np
import pandas as pd
import pytest
from building import made_up_settings, made_up_survey, write_survey

from sandbar.cli import main
from sandbar.errors import SandbarError
from sandbar.stats import fit_index

SETS, CATCHES = made_up_survey()


def check(data):
    """Returns the exit status of `sandbar check`, and its lines."""
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed):
        status = main(["check", "--data", str(data), "--warehouse", str(data / "none.duckdb")])
    return status, printed.getvalue().splitlines()


def lines_with(lines, start):
    return [line for line in lines if line.strip().startswith(start)]


def bare_settings(name, set_columns=None, catch_columns=None, **index):
    settings = made_up_settings(name) | {"rules": {}}
    settings["sets"]["columns"] = {"set_id": "Set", "date": "Date"} | (set_columns or {})
    if catch_columns:
        settings["catches"]["columns"] = catch_columns
    settings["indices"][name] |= {"cpue": {"effort": "sets"}} | index
    return settings


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """These surveys can all be built. Some leave out a column that matters, and some follow a remedy."""
    data = tmp_path_factory.mktemp("sound")
    plain = SETS[["Set", "Date", "Area", "Depth (m)"]]
    write_survey(data / "hooked", made_up_settings("hooked"), sets=SETS, catches=CATCHES)
    write_survey(data / "per_set", bare_settings("per_set"), sets=plain.assign(Nets=2), catches=CATCHES)
    write_survey(data / "effort", bare_settings("effort"), sets=plain.assign(Effort=SETS["Soak"]), catches=CATCHES)

    uncounted = {"set_id": "Set", "species": "Species"}
    totals = CATCHES.rename(columns={"Count": "TOTAL_NO"})
    write_survey(data / "count", bare_settings("count", None, uncounted), sets=plain, catches=totals)
    animals = CATCHES.drop(columns="Count").assign(Number=range(len(CATCHES)), Length=80)
    write_survey(data / "animals", bare_settings("animals", None, uncounted), sets=plain, catches=animals)

    is_absent = CATCHES.index % 3 == 0
    absences = CATCHES.assign(Count=CATCHES["Count"].mask(is_absent), Status=np.where(is_absent, "absent", "present"))
    write_survey(data / "absences", bare_settings("absences"), sets=plain, catches=absences)
    mended = bare_settings("mended")
    mended["catches"] |= {"attributes": {"status": "Status"}, "formulas": {"count": "if(status = 'absent', 0, count)"}}
    write_survey(data / "mended", mended, sets=plain, catches=absences)

    converted = bare_settings("converted")
    converted["sets"] |= {
        "columns": {"set_id": "Set", "year": {"column": "Yr", "min": 0}, "depth": {"column": "Z", "min": -11000}},
        "formulas": {"year": "year + 2000", "depth_m": "-depth_m"},
    }
    odd = plain.assign(Yr=[day.year - 2000 for day in SETS["Date"]], Z=-SETS["Depth (m)"], Text="12.5 m")
    write_survey(data / "converted", converted, sets=odd, catches=CATCHES)
    extracted = bare_settings("extracted")
    extracted["sets"]["attributes"]["depth_text"] = "Text"
    extracted["sets"]["formulas"] = {"depth_m": "regexp_extract(depth_text, '[0-9.]+')::double"}
    write_survey(data / "extracted", extracted, sets=odd, catches=CATCHES)

    write_survey(data / "one_year", bare_settings("one_year"), sets=plain[:30], catches=CATCHES.query("Set <= 30"))
    status, lines = check(data)
    assert status == 0, lines
    return lines


def test_check_says_how_rows_became_sets_and_what_the_catch_and_the_effort_are(sound):
    start = sound.index("hooked (SYNTHETIC DATA): 240 sets, 2001 to 2008, 2 species")
    assert sound[start + 2 : start + 8] == [
        "Sets: 240 rows became 240 sets, told apart by 'Set'",
        f"Catches: {len(CATCHES)} rows, of {CATCHES['Set'].nunique()} sets",
        "",
        "hooked, in number per 100 hook hours",
        "Catch: the count in 'Count'",
        "Effort: hook hours, from 'Hooks' and 'Soak'",
    ]
    assert "Catch: one animal for each row of the catches" in sound
    assert "Effort: one for each set" in sound


def test_an_unmapped_column_that_looks_like_the_effort_or_the_catch_is_named_and_no_other(sound):
    warnings = {line.split(": ")[1]: line for line in lines_with(sound, "Warning") if "unmapped column" in line}
    assert set(warnings) == {"effort", "count", "absences"}
    assert "'Effort' looks like an effort" in warnings["effort"]
    assert "'TOTAL_NO' looks like a catch" in warnings["count"]
    assert "`attributes: {status: Status}`" in warnings["absences"]


def test_the_remedies_for_absences_and_for_filled_columns_work(sound):
    assert "converted (SYNTHETIC DATA): 240 sets, 2001 to 2008, 2 species" in sound
    for name in ("mended", "converted", "extracted"):
        assert lines_with(sound, f"Warning: {name}") == []


def test_too_little_data_is_a_warning_as_it_is_in_a_build(sound):
    [line] = lines_with(sound, "Warning: one_year")
    assert "will not be fitted: too little data: 30 sets" in line


def test_a_fault_that_fills_a_column_is_said_once_with_its_count_and_remedy(tmp_path):
    sets = SETS.assign(**{"Depth (m)": -SETS["Depth (m)"], "Soak": SETS["Soak"].astype(str) + " min"})
    sets.loc[:19, "Hooks"] = -99
    sets.loc[5, "Lat"] = 128
    write_survey(tmp_path / "bay", made_up_settings("shark"), sets=sets, catches=CATCHES)
    status, lines = check(tmp_path)
    assert status == 1
    faults = {line.split("column ")[1].split(":")[0]: line for line in lines_with(lines, "bay/sets.csv")}
    assert lines[0] == "501 bad values in the input:"
    assert len(lines_with(lines, "bay/")) == len(faults) == 4
    assert "(and 239 more in this column); if the column has another sign" in faults["Depth (m)"]
    assert "(and 239 more in this column); check that this is the right header" in faults["Soak"]
    assert "(and 19 more in this column); if it means missing, add `missing: ['-99']`" in faults["Hooks"]
    assert "line 7" in faults["Lat"]
    assert "would leave out most of the sets" in lines[5]
    assert [line for line in lines if "bad values" in line] == [lines[0]]


MANY_SETS, MANY_CATCHES = made_up_survey(per_year=80)
MANY_SETS = MANY_SETS.assign(Site=MANY_SETS["Set"] % 288, Bank=MANY_SETS["Area"])
UNFIT = {
    "wide": {"factors": {"site": "category"}, "selection": "none"},
    "wide_counts": {"factors": {"site": "category"}, "selection": "none", "model": "negative_binomial"},
    "aliased": {
        "factors": {"region": "category", "bank": "category"},
        "terms": {"fixed": ["region"], "random": ["bank"]},
    },
}


@pytest.fixture(scope="module")
def unfit(tmp_path_factory):
    data = tmp_path_factory.mktemp("unfit")
    settings = made_up_settings(None)
    settings["sets"]["attributes"] |= {"site": "Site", "bank": "Bank"}
    spatial = {"model": "tweedie", "spatial": {"cutoff_km": 0.01}}
    for name, keys in (UNFIT | {"fine": {}, "spatial": spatial | {"spatial": {}}}).items():
        settings["indices"][name] = {"species": "Sandbar shark", "cpue": {"effort": "sets"}, **keys}
    write_survey(data / "bay", settings, sets=MANY_SETS, catches=MANY_CATCHES)

    dense_sets, dense_catches = made_up_survey(per_year=800)
    settings = made_up_settings("dense")
    settings["indices"]["dense"] |= spatial
    write_survey(data / "sea", settings, sets=dense_sets, catches=dense_catches)

    settings = made_up_settings("yearly")
    settings["indices"]["yearly"]["model"] = "negative_binomial"
    settings["domain"] = {"files": "domain.csv", "columns": {"area": "Size"}, "attributes": {"region": "Area"}}
    cells = pd.DataFrame({"Year": range(2001, 2009)}).merge(SETS[["Area"]].drop_duplicates(), how="cross")
    write_survey(data / "sound", settings, sets=SETS, catches=CATCHES, domain=cells.assign(Size=5))
    status, lines = check(data)
    assert status == 1
    return lines


@pytest.mark.parametrize("name", UNFIT)
def test_check_refuses_the_terms_that_a_fit_would_refuse_in_the_same_words(unfit, name):
    counts = MANY_CATCHES.query("Species == 'Sandbar shark'").set_index("Set")["Count"]
    data = MANY_SETS.rename(columns={"Site": "site", "Bank": "bank", "Area": "region"}).assign(
        year=pd.to_datetime(MANY_SETS["Date"]).dt.year, cpue=MANY_SETS["Set"].map(counts).fillna(0), effort=1
    )
    with pytest.raises(SandbarError) as raised:
        fit_index(data, **UNFIT[name])
    assert lines_with(unfit, f"{name}: ") == [f"{name}: {raised.value}"]


def test_check_refuses_a_mesh_that_is_too_large_and_passes_sound_indices(unfit):
    [line] = lines_with(unfit, "dense: ")
    assert "cutoff_km" in line
    assert lines_with(unfit, "fine: ") == lines_with(unfit, "spatial: ") == []


def test_check_refuses_a_domain_that_repeats_itself(unfit):
    [line] = lines_with(unfit, "yearly: ")
    assert "map `year` under domain.columns" in line
