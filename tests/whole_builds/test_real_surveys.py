"""The whole build on real files, against R."""

import pandas as pd
import pytest
from building import dry_run_of
from shared_data import SHARED, needs_shared

pytestmark = needs_shared

FIXED, MIXED = 1e-6, 1e-3


@pytest.fixture(scope="module")
def real(new_workplace):
    place = new_workplace()
    place.build(data=SHARED / "real")
    return place


def assert_agrees(ours, name, keys, tolerance):
    theirs = pd.read_csv(SHARED / "reference" / f"{name}.csv").set_index(keys).sort_index()
    if name == "iphc_soupfin_selection":
        # R's glm takes its covariance from the last iteration but one, which moves this chi-square by 2e-7
        # and its p-value by 7e-6. This is R's own figure from glm(..., start = coef(model)).
        theirs.loc[("presence", 1, "year"), "p_value"] = 3.736564355073e-10
    ours = ours.set_index(keys).sort_index()
    assert list(ours.index) == list(theirs.index)
    for column in theirs.columns.intersection(ours.columns):
        assert list(ours[column]) == pytest.approx(list(theirs[column]), rel=tolerance, abs=0), column
    return set(theirs.columns) - set(ours.columns)


def test_the_iphc_rules_keep_4430_of_4842_sets(real):
    assert real.rows("select count(*) from core.sets where survey_id = 'iphc_bc'") == [(4842,)]
    assert real.rows("select sum(n) from indices.current where index_id = 'iphc_soupfin'") == [(4430,)]


@pytest.mark.parametrize(
    ("index_id", "tolerance"),
    [
        ("iphc_soupfin", FIXED),
        ("iphc_dogfish", FIXED),
        ("iphc_yelloweye", FIXED),
        ("iphc_skate", MIXED),
        ("iphc_skate_chosen", MIXED),
    ],
)
def test_the_index_agrees_with_r(real, index_id, tolerance):
    ours = real.frame(f"from indices.current where index_id = '{index_id}' and estimate is not null")
    assert not assert_agrees(ours, index_id, ["year"], tolerance)


@pytest.mark.parametrize("index_id", ["iphc_soupfin", "iphc_dogfish"])
def test_the_selection_agrees_with_r(real, index_id):
    ours = real.frame(f"from indices.selection_steps where index_id = '{index_id}'")
    assert not assert_agrees(ours, f"{index_id}_selection", ["submodel", "step", "term"], FIXED)


def test_the_retrospective_agrees_with_r(real):
    ours = real.frame("from indices.retrospective where index_id = 'iphc_soupfin'")
    assert not assert_agrees(ours, "iphc_soupfin_retrospective", ["peel", "year"], FIXED)


def test_the_targeting_agrees_with_r(real):
    assert not assert_agrees(
        real.frame("from indices.species_associations"), "iphc_yelloweye_associations", ["species"], FIXED
    )
    kept = real.rows(
        "select round(targeting_cutoff, 7), n_sets from indices.versions where index_id = 'iphc_yelloweye'"
    )
    assert kept == [(0.3730692, 1501)]


def test_the_years_with_few_hooks_searched_are_flagged(real):
    assert real.rows("select distinct is_ok from indices.health where check_name = 'effort_by_year'") == [(False,)]


def test_real_sefsc_stations_load_without_settings_and_are_too_few_for_an_index(real):
    assert real.rows("select sum(n_sets) from summaries.stations where survey_id = 'sefsc_bll'") == [(28,)]
    removed = real.rows("select rule, count(*) from quality.exclusions where index_id = 'sefsc_bll' group by 1")
    assert dict(removed) == {"soak": 1, "hooks": 3, "depth": 4}
    assert real.rows("select index_id, severity from indices.status where not is_fitted") == [("sefsc_bll", "warning")]
    assert (real.published / "indices.duckdb").exists()


def test_regions_derived_from_position_equal_gom_area(tmp_path):
    source = SHARED / "real" / "sefsc_bll"
    stations = pd.read_csv(source / "sets.csv", dtype=str)
    (tmp_path / "sefsc_bll").mkdir(parents=True)
    stations.drop(columns="GOM_AREA").to_csv(tmp_path / "sefsc_bll" / "sets.csv", index=False)
    (tmp_path / "sefsc_bll" / "catches.csv").write_bytes((source / "catches.csv").read_bytes())
    rows = dry_run_of(tmp_path)
    assert dict(rows("select set_id, region from core.sets")) == dict(stations[["STATIONKEY", "GOM_AREA"]].to_numpy())
