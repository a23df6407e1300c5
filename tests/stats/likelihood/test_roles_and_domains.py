"""These tests are of what an index is averaged over: the factors' roles, and the domain's cells. Data are synthetic."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from pasting import pasted
from shared_data import SHARED, needs_shared
from simulated import simulated_fields

from sandbar.errors import ConvergenceError, InputError
from sandbar.stats import fit_index

KEYS = {"model": "negative_binomial", "selection": "none", "retrospective": 0}
YEARS = range(2001, 2009)
REGION = {"region": "category"}
REGIONS = pd.DataFrame({"region": list("abcdef"), "area": [1000, 10, 10, 10, 10, 10.0]})
DENSITIES = np.array([20, 1, 2, 1, 3, 0.5])


def counts(rng, mean):
    return rng.negative_binomial(5, 5 / (5 + mean))


def region_sets():
    """Returns sets of a flat stock whose largest region is by far the densest."""
    rng = np.random.default_rng(1)
    region = np.tile(range(6), 200)
    sets = pd.DataFrame({"year": np.repeat(YEARS, 150), "region": REGIONS["region"].to_numpy()[region]})
    return sets.assign(cpue=counts(rng, DENSITIES[region]))


def boat_sets(name="vessel"):
    """Returns sets of a flat stock, from three boats that each have good and bad years."""
    rng = np.random.default_rng(2)
    year = np.repeat(range(8), 150)
    boat = np.tile(range(3), 400)
    mean = 4 * np.exp(rng.normal(0, 0.3, (8, 3)))[year, boat]
    return pd.DataFrame({"year": 2001 + year, name: boat, "cpue": counts(rng, mean)})


def slope_sets():
    rng = np.random.default_rng(3)
    depth = rng.uniform(20, 200, 800)
    return pd.DataFrame({"year": np.repeat(YEARS, 100), "depth": depth, "cpue": counts(rng, 8 * np.exp(-depth / 100))})


def slope_fit(depths):
    return fit_index(slope_sets(), {"depth": "continuous"}, domain=pd.DataFrame({"depth": depths, "area": 1}), **KEYS)


def check(fit, name):
    return fit.health.set_index("check_name").loc[name]


def test_a_vessels_good_and_bad_years_count_as_error():
    fit = fit_index(boat_sets(), {"vessel": "category"}, terms={"random": ["year:vessel"]}, **KEYS)
    sd = fit.parameters.query("parameter == 'sd year:vessel'")["estimate"].item()
    # A year's mean has the noise of three boats, and that of 150 counts with a mean of 4 and a size of 5.
    expected_se = np.sqrt(sd**2 / 3 + (1 / 4 + 1 / 5) / 150)
    assert fit.series["log_se"].median() == pytest.approx(expected_se, rel=0.03)


def test_a_default_role_that_decides_the_cv_is_asked_for_until_it_is_stated():
    sets = boat_sets("boat")
    keys = {"factors": {"boat": "category"}, "terms": {"random": ["year:boat"]}, **KEYS}
    as_density = fit_index(sets, **keys)
    asked = check(as_density, "default_roles")
    assert asked["grade"] == "caution"
    assert "boat (taken for density)" in asked["message"]

    confirmed = fit_index(sets, **pasted(keys, asked["remedy"]))
    assert confirmed.series.equals(as_density.series)
    assert "default_roles" not in set(confirmed.health["check_name"])

    as_gear = fit_index(sets, **{**keys, "factors": {"boat": {"role": "catchability"}}})
    lacking = fit_index(sets, domain=pd.DataFrame({"area": [1, 2]}), **keys)
    assert list(lacking.series["cv"]) == pytest.approx(list(as_gear.series["cv"]))
    assert as_gear.series["cv"].median() > 2 * as_density.series["cv"].median()


def test_a_density_factor_that_the_domain_lacks_is_a_caution():
    fit = fit_index(region_sets(), {"region": {"role": "density"}}, domain=REGIONS[["area"]], **KEYS)
    assert check(fit, "density_not_in_domain")["grade"] == "caution"


@pytest.mark.parametrize("has_domain", [True, False])
def test_a_fixed_catchability_factor_is_averaged_over_the_sets_whatever_the_cells_say(has_domain):
    sets = region_sets()
    # One vessel fishes mostly in the dense region.
    sets["vessel"] = np.where(
        np.random.default_rng(1).random(len(sets)) < np.where(sets["region"] == "a", 0.8, 0.2), 1, 2
    )
    sets["cpue"] *= sets["vessel"]
    domain = REGIONS.assign(area=1, vessel=1) if has_domain else None
    ours = fit_index(sets, {**REGION, "vessel": "category"}, domain=domain, **KEYS)
    family = sm.families.NegativeBinomial(alpha=1 / ours.parameters["estimate"].item())
    theirs = smf.glm("cpue ~ C(year) + region + C(vessel)", sets, family=family).fit(tol=1e-12)
    rows = REGIONS.merge(sets["vessel"], how="cross").assign(year=2001)
    assert ours.series["estimate"][0] == pytest.approx(theirs.predict(rows).mean(), rel=1e-5)


def test_a_random_region_that_the_domain_has_is_in_the_total():
    fit = fit_index(region_sets(), REGION, domain=REGIONS, terms={"random": ["region"]}, **KEYS)
    assert fit.series["total"].mean() == pytest.approx(DENSITIES @ REGIONS["area"], rel=0.05)


def test_a_random_region_that_was_never_sampled_is_predicted_and_named():
    domain = pd.concat([REGIONS, pd.DataFrame({"region": ["z"], "area": [5000.0]})])
    fit = fit_index(region_sets(), REGION, domain=domain, terms={"random": ["region"]}, **KEYS)
    assert list(fit.series["total"] / fit.series["estimate"]) == pytest.approx([domain["area"].sum()] * 8)
    assert fit.series["cv"].min() > 0.3
    assert "cell 7 (region z)" in check(fit, "extrapolation")["message"]


@pytest.mark.parametrize("name", ["phi", "range"])
def test_a_random_factor_may_have_the_name_of_a_parameter(name):
    sets = simulated_fields(n_years=2, per_year=100)
    sets["boat"] = np.arange(len(sets)) % 5
    sets["cpue"] *= 1 + sets["boat"]

    def parameters(factor):
        keys = {"terms": {"random": [factor]}, "spatial": {"fields": "spatial", "cutoff_km": 20}, **KEYS}
        return fit_index(sets.rename(columns={"boat": factor}), {factor: "category"}, **keys).parameters

    renamed = parameters(name)
    assert list(renamed["parameter"]) == ["phi", f"sd {name}", "sd spatial", "range_km"]
    assert list(renamed["estimate"]) == pytest.approx(list(parameters("boat")["estimate"]))


def yearly(domain, header="year"):
    return domain.merge(pd.Series(YEARS, name=header), how="cross")


@pytest.mark.parametrize("random", [[], ["region"]])
def test_each_year_is_averaged_over_its_own_cells(random):
    def series(domain):
        return fit_index(region_sets(), REGION, domain=domain, terms={"random": random}, **KEYS).series

    by_year = series(yearly(REGIONS).query("year < 2008 or region != 'a'").sample(frac=1, random_state=1))
    expected = pd.concat([series(REGIONS)[:7], series(REGIONS[1:])[7:]])
    for column in ("estimate", "total", "cv"):
        assert list(by_year[column]) == pytest.approx(list(expected[column]))


def test_a_sampled_year_that_the_domain_lacks_is_refused():
    with pytest.raises(InputError, match="no cell with an area in 2007-2008"):
        fit_index(region_sets(), REGION, domain=yearly(REGIONS).query("year < 2007"), **KEYS)


@pytest.mark.parametrize(
    ("domain", "message"),
    [
        (yearly(REGIONS, "Survey year"), "column 'Survey year'"),
        (yearly(REGIONS, "period").reset_index(), "column 'period'"),
        (yearly(REGIONS, "yr").eval("area = area + yr"), "column 'yr'"),
        (REGIONS.assign(x_km=[1, 2, 3, 4, 2, 6], y_km=0), "cells 2 and 5 have the same position"),
        (yearly(REGIONS.assign(latitude=50, longitude=[1, 1, 2, 3, 4, 5])), "have the same position"),
    ],
)
def test_a_domain_that_repeats_itself_is_refused(domain, message):
    with pytest.raises(InputError, match=message):
        fit_index(region_sets(), REGION, domain=domain, **KEYS)


@pytest.mark.parametrize(
    "domain",
    [
        pd.concat([REGIONS, REGIONS]),
        pd.DataFrame({"region": "a", "area": 1, "stratum": YEARS}),
        REGIONS.assign(year_charted=[1990, 1990, 1990, 2005, 2005, 2005]),
        yearly(REGIONS.assign(x_km=range(6), y_km=0)),
    ],
)
def test_cells_that_are_merely_alike_are_accepted(domain):
    assert len(fit_index(region_sets(), REGION, domain=domain, **KEYS).series) == 8


def test_one_cell_far_beyond_the_sets_is_serious_and_is_named():
    depths = np.linspace(25, 195, 500)
    assert slope_fit(depths).health["is_ok"].all()
    spoilt = slope_fit([*depths, -999])
    found = check(spoilt, "extrapolation")
    assert found["grade"] == "serious"
    assert "cell 501 (depth -999)" in found["message"]
    assert "extrapolation" in set(spoilt.sensitivities["check_name"])
    assert check(spoilt, "dominant_cells")["is_ok"]


def test_a_cell_that_overflows_the_index_is_named_in_the_error():
    with pytest.raises(ConvergenceError, match="cell 2, whose depth of -99999"):
        slope_fit([50, -99999])


def test_cells_beyond_the_sets_that_hold_little_are_a_note():
    assert check(slope_fit(np.linspace(25, 260, 500)), "extrapolation")["grade"] == "note"


def test_a_few_cells_within_range_that_hold_the_index_are_serious():
    # The catch levels off with depth, and a straight line carries its early rise on to the one deep set.
    sets = slope_sets()
    sets["cpue"] = counts(np.random.default_rng(1), np.exp(sets["depth"].clip(upper=190) / 40 - 3))
    sets.loc[0, "depth"] = 450
    domain = sets[["depth"]].assign(area=1)
    found = check(fit_index(sets, {"depth": "continuous"}, domain=domain, **KEYS), "dominant_cells")
    assert found["grade"] == "serious"
    assert "cell 1" in found["message"]


@pytest.mark.parametrize(("area", "grade"), [(10, "note"), (100, "caution"), (1000, "serious")])
def test_cells_left_out_are_graded_by_their_share(area, grade):
    domain = pd.concat([REGIONS, pd.DataFrame({"region": ["misspelt"], "area": [area]})])
    found = check(fit_index(region_sets(), REGION, domain=domain, **KEYS), "cells_left_out")
    assert found["grade"] == grade
    assert found["value"] == pytest.approx(area / (1050 + area))


@needs_shared
def test_the_shared_cases_equal_their_reference_values():
    def case(name):
        return pd.read_csv(SHARED / f"cases/models/{name}.csv")

    vessels = fit_index(case("vessel_years"), {"vessel": "category"}, terms={"random": ["year:vessel"]}, **KEYS)
    assert vessels.series["cv"].median() == pytest.approx(0.156, abs=0.002)

    sets = case("regions")
    domain = case("regions_domain")
    random = fit_index(sets, REGION, domain=domain, terms={"random": ["region"]}, **KEYS)
    area_times_mean = domain.set_index("region")["area"] @ sets.groupby("region")["cpue"].mean()
    assert random.series["total"].mean() == pytest.approx(area_times_mean, rel=0.005)
    by_year = fit_index(sets, REGION, domain=yearly(domain), **KEYS)
    assert by_year.series["total"].mean() == pytest.approx(20_605, abs=1)

    slope = fit_index(case("slope"), {"depth": "continuous"}, domain=case("slope_domain"), **KEYS)
    assert slope.concern == "serious"
    assert "cell 1 (depth -999)" in check(slope, "extrapolation")["message"]
