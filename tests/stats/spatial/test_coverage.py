"""These tests cover the check `coverage_by_year`, on synthetic surveys of a flat stock over 100 km square."""

import numpy as np
import pandas as pd
import pytest

from sandbar.stats import fit_index

KEYS = {"model": "negative_binomial", "retrospective": 0, "spatial": {"fields": "spatial", "cutoff_km": 14}}
GRID = pd.DataFrame(2.5 + 5 * np.mgrid[:20, :20].reshape(2, -1).T, columns=["x_km", "y_km"]).assign(area=25.0)


def survey(northward_slope=1.0, seed=1):
    rng = np.random.default_rng(seed)
    sets = pd.DataFrame(rng.uniform(0, 100, (900, 2)), columns=["x_km", "y_km"])
    mean = 4 * np.exp(northward_slope * (sets["y_km"] / 50 - 1) + 0.5 * np.sin(sets["x_km"] / 12))
    return sets.assign(year=np.repeat(range(2001, 2007), 150), cpue=rng.negative_binomial(4, 4 / (4 + mean)))


def coverage(sets, domain=GRID):
    return fit_index(sets, domain=domain, **KEYS).health.set_index("check_name").loc["coverage_by_year"]


@pytest.mark.parametrize("domain", [GRID, None], ids=["given", "default"])
def test_a_survey_that_moves_is_serious_and_its_years_and_parts_are_named(domain):
    check = coverage(survey(0.3).query("(year <= 2003) == (y_km > 50)"), domain)
    assert check["grade"] == "serious"
    assert "the south in 2001-2003" in check["message"]
    assert "the north in 2004-2006" in check["message"]
    assert np.isfinite(check["effect"])


def test_a_gap_is_counted_by_its_share_of_the_index_and_not_of_the_area():
    sets = survey(northward_slope=2)
    assert coverage(sets.query("year != 2002 or y_km > 45"))["is_ok"]
    check = coverage(sets.query("year != 2002 or y_km < 65"))
    assert check["grade"] == "serious"
    assert "the north in 2002 (" in check["message"]


def test_a_part_that_no_year_sampled_is_named():
    check = coverage(survey().query("x_km < 50"))
    assert check["grade"] == "serious"
    assert "no year sampled: the east" in check["message"]


def test_a_domain_far_from_the_sets_is_serious():
    check = coverage(survey(), GRID.assign(x_km=GRID["x_km"] + 300))
    assert check["grade"] == "serious"
    assert check["message"].startswith("100% of the index is in cells that no year sampled")


@pytest.mark.parametrize("design", ["thin_year", "replicates", "transects"])
def test_a_sound_design_passes(design):
    sets = survey()
    if design == "thin_year":
        sets = sets.drop(sets.query("year == 2003").index[15:])
    elif design == "replicates":
        sets[["x_km", "y_km"]] = sets[["x_km", "y_km"]] // 25 * 25 + 12 + sets[["x_km", "y_km"]] % 1
    else:
        sets["x_km"] = sets["x_km"] // 20 * 20 + 10
    assert coverage(sets)["is_ok"]


def test_a_domain_that_moves_with_the_survey_has_each_years_cells_and_no_gap():
    follows_the_move = "(year <= 2003) == (y_km > 50)"
    domain = GRID.merge(pd.DataFrame({"year": range(2001, 2007)}), how="cross").query(follows_the_move)
    fit = fit_index(survey().query(follows_the_move), domain=domain, **KEYS)
    assert len(fit.predictions.dropna(subset="cpue").query(follows_the_move)) == len(fit.predictions) == len(domain)
    assert list(fit.centres["y_km"] > 50) == [True, True, True, False, False, False]
    assert fit.health.set_index("check_name")["is_ok"]["coverage_by_year"]
