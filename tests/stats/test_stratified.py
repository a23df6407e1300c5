"""The design-based index agrees with arithmetic by hand."""

import numpy as np
import pandas as pd
import pytest

from sandbar.errors import InputError
from sandbar.stats import fit_index

CATCHES = {(2001, "a"): [1, 3], (2001, "b"): [0, 2, 10], (2002, "a"): [2, 4, 6], (2002, "b"): [5], (2003, "a"): [1, 2]}


def test_totals_variances_a_lone_set_and_an_empty_stratum():
    rows = []
    for (year, stratum), catches in CATCHES.items():
        rows += [(year, stratum, cpue) for cpue in catches]
    sets = pd.DataFrame(rows, columns=["year", "stratum", "cpue"])
    domain = pd.DataFrame({"stratum": ["a", "b", "b"], "area": [10, 12, 18]})
    fit = fit_index(sets, {"stratum": "category"}, domain=domain, model="stratified")

    # The areas are 10 and 30. In 2002, b's one set of 5 takes a's squared CV of 4 / 4^2.
    totals = np.array([140, 190, 15])
    variances = np.array([100 + 900 * 28 / 3, 100 * 4 / 3 + 900 * 25 / 4, 25])
    assert list(fit.estimates["total"]) == pytest.approx(list(totals))
    assert list(fit.estimates["estimate"]) == pytest.approx([3.5, 4.75, 15 / 40])
    assert list(fit.estimates["cv"]) == pytest.approx(list(np.sqrt(variances) / totals))
    messages = fit.health.query("not is_ok").set_index("check_name")["message"]
    assert "b in 2003" in messages["unsampled_strata"]
    assert "b in 2002" in messages["single_set_strata"]


DOMAIN = pd.DataFrame({"stratum": ["shelf", "slope", "deep"], "area": [1000, 2000, 20000]})
# The shelf holds 100,000 of a total of 130,000, the slope 20,000, and the deep 10,000.
DENSITIES = {"shelf": 100, "slope": 10, "deep": 0.5}


def flat_survey():
    """Returns four sets in each year and stratum. The first is at the stratum's mean, and their squared CV is 1/8."""
    spread = np.array([1, 1, 1 - np.sqrt(3) / 4, 1 + np.sqrt(3) / 4])
    rows = []
    for year in range(2001, 2007):
        for stratum, density in DENSITIES.items():
            rows += [(year, stratum, number, cpue) for number, cpue in enumerate(density * spread)]
    return pd.DataFrame(rows, columns=["year", "stratum", "number", "cpue"])


def stratified(sets, domain=DOMAIN):
    return fit_index(sets, {"stratum": "category"}, domain=domain, model="stratified")


def check(fit, name):
    return fit.health.set_index("check_name").loc[name]


def test_a_year_that_misses_a_large_poor_stratum_falls_as_its_total_does():
    fit = stratified(flat_survey().query("year != 2003 or stratum != 'deep'"))
    assert list(fit.series["estimate"] * 23) == pytest.approx([130, 130, 120, 130, 130, 130])
    assert check(fit, "unsampled_strata")["grade"] == "note"


def test_a_year_that_misses_a_rich_stratum_is_serious_whatever_the_trend():
    sets = flat_survey().query("year > 2003 or stratum != 'shelf'").eval("cpue = cpue * 0.5 ** (year - 2001)")
    fit = stratified(sets)
    assert fit.concern == "serious"
    assert "shelf in 2003 (77% of the index" in check(fit, "unsampled_strata")["message"]
    filled_in = fit.sensitivities.query("check_name == 'unsampled_strata'")["scaled"].to_numpy()
    assert filled_in / filled_in[0] == pytest.approx(0.5 ** np.arange(6))


def test_a_stratum_that_no_year_sampled_is_not_in_the_area():
    fit = stratified(flat_survey().query("stratum != 'deep'"))
    assert list(fit.series["estimate"]) == pytest.approx([40] * 6)
    assert "deep in every year" in check(fit, "unsampled_strata")["message"]


def test_a_lone_set_in_a_poor_stratum_does_not_take_the_variance_of_a_rich_one():
    fit = stratified(flat_survey().query("year != 2003 or stratum != 'deep' or number == 0"))
    variance = (100**2 / 4 + 20**2 / 4 + 10**2) / 8
    assert fit.series.set_index("year").loc[2003, "cv"] == pytest.approx(np.sqrt(variance) / 130)
    assert check(fit, "single_set_strata")["grade"] == "note"


# With the zero, the shelf's mean over the years is 83, beside the 30 of the other strata.
@pytest.mark.parametrize(("cpue", "share"), [(100, "77%"), (0, "74%")])
def test_a_lone_set_in_a_rich_stratum_is_a_caution_whatever_it_caught(cpue, share):
    sets = flat_survey().query("year != 2003 or stratum != 'shelf' or number == 0")
    sets.loc[sets.eval("year == 2003 and stratum == 'shelf'"), "cpue"] = cpue
    lone_sets = check(stratified(sets), "single_set_strata")
    assert lone_sets["grade"] == "caution"
    assert f"shelf in 2003 (it stands for {share}" in lone_sets["message"]


def test_with_one_set_in_every_stratum_the_cv_is_that_among_the_sets():
    fit = stratified(flat_survey().query("number == 0"))
    densities = pd.Series(DENSITIES)
    expected = densities.std() / densities.mean() * np.sqrt(100**2 + 20**2 + 10**2) / 130
    assert list(fit.series["cv"]) == pytest.approx([expected] * 6)


def test_a_misspelt_stratum_is_a_caution():
    fit = stratified(flat_survey(), DOMAIN.replace("shelf", "shelve"))
    assert check(fit, "sets_outside_domain")["grade"] == "caution"


def test_a_domain_with_years_gives_each_year_its_own_areas():
    domain = DOMAIN.merge(pd.DataFrame({"year": range(2000, 2007)}), how="cross")
    domain.loc[domain.eval("year == 2002 and stratum == 'shelf'"), "area"] = 500
    domain = domain.query("year != 2006 or stratum != 'deep'")
    fit = stratified(flat_survey(), domain)
    assert list(fit.series["total"] / 1000) == pytest.approx([130, 80, 130, 130, 130, 120])
    assert list(fit.series["total"] / fit.series["estimate"]) == pytest.approx([23e3, 22.5e3, 23e3, 23e3, 23e3, 3e3])
    assert check(fit, "unsampled_strata")["is_ok"]
    assert "deep (4 sets)" in check(fit, "sets_outside_domain")["message"]
    with pytest.raises(InputError, match="2004"):
        stratified(flat_survey(), domain.query("year != 2004"))
