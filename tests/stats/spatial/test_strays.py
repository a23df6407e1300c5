"""These tests cover stray positions, in a data frame and in a build's SQL, on synthetic surveys."""

import numpy as np
import pandas as pd
import pytest
from building import dry_run_of, made_up_settings, made_up_survey, write_survey

from sandbar.stats import fit_index
from sandbar.stats.spatial.strays import without_strays

# The survey has 240 sets between 26 and 29 north, and 85 and 83 west. These positions replace those of its first sets.
SLIPS = {
    "lost_sign": [(27.0, 84.0)],
    "three_alike": [(37.0, -84.0), (37.1, -84.1), (37.2, -84.0)],
    "different_slips": [(0.0, 0.0), (-84.0, 27.0), (27.0, -88.5), (22.0, -84.0)],
    "whole_trip": [(27 + step / 10, 84.0) for step in range(12)],
}
SOUND = {
    "offshore_bank": [(27 + step / 50, -90.0) for step in range(5)],
    "one_set_farther_out": [(27.5, -85.6)],
    "two_coasts": [(33 + step / 50, -120.0) for step in range(60)],
    "sparse_outskirts": [(27.5 + 0.3 * step, -85.0 - 0.5 * step) for step in range(8)],
}
LAYOUTS = SLIPS | SOUND


def survey_with(positions):
    sets, catches = made_up_survey()
    sets.loc[: len(positions) - 1, ["Lat", "Lon"]] = positions
    return sets, catches


def expected_strays(layout):
    return list(range(1, len(SLIPS.get(layout, [])) + 1))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_slips_are_stray_and_distant_grounds_are_not(layout):
    sets, _ = survey_with(LAYOUTS[layout])
    sets = sets.rename(columns={"Lat": "latitude", "Lon": "longitude"})
    assert list(without_strays(sets, None, has_mesh=False).stray["Set"]) == expected_strays(layout)


@pytest.mark.parametrize("n_sets", [12, 25, 60, 400])
def test_a_sparse_or_narrow_survey_has_no_stray(n_sets):
    rng = np.random.default_rng(n_sets)
    for width in [1, 30, 100] * 10:
        sets = pd.DataFrame({"x_km": rng.uniform(0, 100, n_sets), "y_km": rng.uniform(0, width, n_sets)})
        assert without_strays(sets, None, has_mesh=False).stray.empty


def test_fit_index_leaves_out_a_stray_and_names_it():
    sets, _ = survey_with(SLIPS["lost_sign"])
    sets = sets.rename(columns={"Lat": "latitude", "Lon": "longitude", "Set": "set_id"})
    sets = sets.assign(year=2001 + sets.index // 60, cpue=np.random.default_rng(1).poisson(sets["latitude"] - 25))
    fit = fit_index(sets, model="negative_binomial", retrospective=0, spatial={"fields": "spatial", "cutoff_km": 60})
    check = fit.health.set_index("check_name").loc["stray_position"]
    assert check["message"].endswith(": set 1.")
    assert list(fit.estimates["n"]) == [59, 60, 60, 60]


def test_a_build_excludes_the_same_sets_from_its_spatial_indices_and_warns(tmp_path):
    spatial = {"model": "negative_binomial", "spatial": {}}
    for layout, positions in LAYOUTS.items():
        sets, catches = survey_with(positions)
        settings = made_up_settings(f"{layout}_plain")
        settings["indices"][layout] = {"like": f"{layout}_plain", **spatial}
        if layout == "lost_sign":
            rules = {"west": {"column": "longitude", "max": 0}}
            settings["indices"]["ruled_out"] = {"like": layout, "rules": rules}
            sets["X"] = (100 * sets["Lon"]).where(sets["Set"] != 2, 0)
            in_km = made_up_settings("in_km")
            in_km["sets"]["columns"] |= {"x_km": "X", "y_km": "Y"}
            in_km["indices"]["in_km"] |= spatial
            write_survey(tmp_path / "in_km", in_km, sets=sets.assign(Y=100 * sets["Lat"]), catches=catches)
        write_survey(tmp_path / layout, settings, sets=sets, catches=catches)
    rows = dry_run_of(tmp_path)

    excluded = rows("""
        select index_id, list(set_id::int order by set_id::int) from quality.exclusions
        where rule = 'stray_position' group by index_id
    """)
    assert dict(excluded) == {layout: expected_strays(layout) for layout in SLIPS} | {"in_km": [1, 2]}
    assert rows("select count(*) from analysis.sets where index_id = 'lost_sign'") == [(239,)]
    warnings = rows("select index_id, [message, summary] from quality.warnings where check_name = 'stray_position'")
    assert dict(warnings).keys() == dict(excluded).keys()
    message, summary = dict(warnings)["lost_sign"]
    assert "set 1 (" in message
    assert "set 1" not in summary
    assert "and 2 more" in dict(warnings)["whole_trip"][0]
