"""An index agrees with arithmetic by hand, fails the right health checks, and refuses data that cannot give one."""

import numpy as np
import pandas as pd
import pytest
from scipy import special
from simulated import FACTORS, simulated_sets

from sandbar.errors import InputError, SettingsError, TooLittleDataError
from sandbar.stats import fit_index

METHODS = [
    {"selection": "backward"},
    {"selection": "forward", "year_interactions": "likelihood_ratio", "covariance": "pearson"},
    {"selection": "forward", "year_interactions": "deviance", "positive": {"weights": "equal"}},
    {
        "selection": "none",
        "presence": {"data": "cells", "fixed": ["area", "gear", "area:gear"], "weights": "observed"},
    },
]


def sets_from(cpue_by_year):
    rows = []
    for year, values in cpue_by_year.items():
        rows += [(year, cpue) for cpue in values]
    return pd.DataFrame(rows, columns=["year", "cpue"])


def sets_in_areas(areas_by_year, cpue_by_area):
    """Returns all the sets of an area for each time that its letter occurs in a year."""
    rows = []
    for year, areas in areas_by_year.items():
        for area in areas:
            rows += [(year, area, cpue) for cpue in cpue_by_area[area]]
    return pd.DataFrame(rows, columns=["year", "area", "cpue"])


def by_hand():
    """Returns sets whose logs are 0 and 2 in 2001, 1 and 3 in 2002, and 1, 2 and 3 in 2004.

    The residual sum of squares is 6, on 4 degrees of freedom.
    """
    cpue = {2001: [1, np.e**2, 0, 0], 2002: [np.e, np.e**3, 0], 2004: [np.e, np.e**2, np.e**3], 2005: [0, 0]}
    return sets_from(cpue)


def finney_g(t, m):
    """Returns Finney's function, which corrects the bias of a lognormal mean, on m degrees of freedom."""
    return special.hyp0f1(m / 2, m**2 * t / (2 * (m + 1)))


def test_a_small_index_worked_by_hand():
    years = fit_index(by_hand(), presence={"dispersion": "fixed"}).estimates.set_index("year")
    assert list(years["status"]) == [
        "estimated",
        "estimated",
        "not_sampled",
        "all_positive",
        "too_few_positives",
    ]
    assert list(years["n"]) == [4, 3, 0, 3, 2]
    assert list(years["estimate"].isna()) == [False, False, True, False, True]

    c = np.e * finney_g(5 / 8 * (1.5 - 0.75), 4)
    var_c = c**2 - np.e**2 * finney_g(5 / 4 * (1.5 - 1.5), 4)
    cv = np.sqrt(var_c * 0.25 + c**2 * 0.25 / 4) / (0.5 * c)
    spread = np.exp(2 * np.sqrt(np.log(1 + cv**2)))
    expected = [0.5, c, 0.5 * c, cv, 0.5 * c / spread, 0.5 * c * spread]
    assert list(years.loc[2001, ["presence", "positive_mean", "estimate", "cv", "lcl", "ucl"]]) == pytest.approx(
        expected
    )

    c = np.e**2 * finney_g(5 / 8 * (1.5 - 0.5), 4)
    cv = np.sqrt(c**2 - np.e**4 * finney_g(5 / 4 * (1.5 - 1), 4)) / c
    assert list(years.loc[2004, ["presence", "estimate", "cv"]]) == pytest.approx([1, c, cv])
    assert years["scaled"].mean() == pytest.approx(1)


def test_the_covariance_term_by_hand():
    plain = fit_index(by_hand(), presence={"dispersion": "fixed"}, covariance="none").estimates
    full = fit_index(by_hand(), presence={"dispersion": "fixed"}, covariance="pearson").estimates
    rho = np.corrcoef([1 / 2, 2 / 3, 1], np.exp([1 + 0.375, 2 + 0.375, 2 + 0.25]))[0, 1]
    c = plain["positive_mean"][0]
    added = 2 * 0.5 * c * rho * np.sqrt(0.25 / 4 * (c**2 - np.e**2))
    assert (full["cv"][0] ** 2 - plain["cv"][0] ** 2) * (0.5 * c) ** 2 == pytest.approx(added)


def test_the_lognormal_model_by_hand():
    logs = {2001: [0, 2], 2002: [1, 3], 2003: [1, 2, 3]}
    sets = sets_from({year: np.expm1(values) for year, values in logs.items()})
    first = fit_index(sets, model="lognormal").estimates.iloc[0]
    assert [first["log_mean"], first["log_ucl"]] == pytest.approx([1, 1 + 1.96 * np.sqrt(0.75)])
    assert first["estimate"] == pytest.approx(np.e * finney_g(5 / 8 * 0.75, 4) - 1)


def test_the_plain_back_transformation_by_hand():
    first = fit_index(by_hand(), presence={"dispersion": "fixed"}, back_transform="plain").estimates.iloc[0]
    assert [first["positive_mean"], first["cv"] ** 2] == pytest.approx([np.exp(1.75), 0.75 + 1.5**2 / 8 + 0.25])


def test_a_lognormal_index_can_drop_its_zeros():
    dropped = fit_index(by_hand(), model="lognormal", zeros="drop").estimates
    assert dropped["log_mean"][0] == pytest.approx(np.log([2, 1 + np.e**2]).mean())
    assert list(dropped["n"]) == [4, 3, 0, 3, 2]
    with pytest.raises(SettingsError, match="only a lognormal"):
        fit_index(by_hand(), zeros="drop")


def test_influence_by_hand():
    """Area b doubles the catch, and has a quarter, a half and then three quarters of the sets."""
    sets = sets_in_areas({2001: "aaab", 2002: "aabb", 2003: "abbb"}, {"a": [0.5, 2], "b": [1, 4]})
    fit = fit_index(sets, {"area": "category"}, selection="none")
    assert list(fit.influence["influence"]) == pytest.approx([2**-0.25, 1, 2**0.25])
    summary = fit.influence_summary.iloc[0]
    assert [summary["overall_influence"], summary["trend"]] == pytest.approx([2 ** (1 / 6) - 1, 2**0.25 - 1])

    assert set(fit.steps["step"]) == {0, 1}
    year_alone = fit.steps.query("step == 0")["scaled"].to_numpy()
    with_area = fit.steps.query("step == 1")["scaled"].to_numpy()
    assert list(year_alone / year_alone[1]) == pytest.approx([2**-0.25, 1, 2**0.25])
    assert list(with_area) == pytest.approx(list(fit.estimates["scaled"]))


def test_influence_on_presence_is_an_odds_ratio():
    """The odds are 1 in area a and 3 in area b."""
    sets = sets_in_areas({2001: "aaab", 2002: "abbb"}, {"a": [0, 0, 1, 2], "b": [0, 1, 2, 3]})
    fit = fit_index(sets, {"area": "category"}, selection="none")
    assert list(fit.influence.query("submodel == 'presence'")["influence"]) == pytest.approx([3**-0.25, 3**0.25])


def test_mohns_rho_compares_peels_with_refits_of_the_shorter_series():
    sets = simulated_sets().query("year != 2006")
    fit = fit_index(sets, FACTORS, selection="none", retrospective=2)
    differences = []
    for last in (2005, 2004):
        short = fit_index(sets.query(f"year <= {last}"), FACTORS, selection="none").estimates["scaled"]
        full = fit.estimates.query(f"year <= {last}")["estimate"]
        differences.append(short.iloc[-1] / (full.iloc[-1] / full.mean()) - 1)
    assert list(fit.peels["first_year_removed"]) == [2007, 2005]
    assert fit.mohns_rho == pytest.approx(np.mean(differences), abs=1e-9)


def test_the_true_trend_is_recovered():
    years = fit_index(simulated_sets(per_year=20_000), FACTORS, positive={"weights": "equal"}).estimates
    step = np.arange(8)
    truth = special.expit(-0.5 + 0.1 * step + 0.4 * 1.5) * np.exp(0.05 * step - 0.3 * 1.5 + 0.55 + 0.18)
    assert (abs(years["estimate"] / truth - 1) < 3.5 * years["cv"]).all()


@pytest.mark.parametrize("method", METHODS)
def test_row_order_level_names_and_the_unit_of_effort_change_nothing(method):
    sets = simulated_sets(noise=0.4)
    renamed = {"a": "z", "b": "y: 'x'", "c": "0", "d": "m"}
    other = sets.sample(frac=1, random_state=1).assign(
        area=lambda rows: rows["area"].map(renamed), cpue=lambda rows: rows["cpue"] * 1e4
    )
    one = fit_index(sets, FACTORS, **method)
    two = fit_index(other, FACTORS, **method)
    assert one.terms.equals(two.terms)
    assert list(two.estimates["estimate"]) == pytest.approx(list(1e4 * one.estimates["estimate"]), rel=1e-6)
    assert list(two.estimates["cv"]) == pytest.approx(list(one.estimates["cv"]), rel=1e-6)
    assert list(two.influence["influence"]) == pytest.approx(list(one.influence["influence"]), rel=1e-6)
    assert list(two.type3_tests["f_value"]) == pytest.approx(list(one.type3_tests["f_value"]), rel=1e-5)


def test_rows_and_cells_agree_when_the_dispersion_is_fixed():
    sets = simulated_sets(noise=0.4)
    factors = {"area": "category", "gear": "category"}
    presence = {"dispersion": "fixed", "random": ["year:area"]}
    rows = fit_index(sets, factors, selection="none", presence={**presence, "data": "rows"})
    cells = fit_index(sets, factors, selection="none", presence={**presence, "data": "cells"})
    assert list(rows.estimates["cv"]) == pytest.approx(list(cells.estimates["cv"]), rel=1e-6)


def test_catches_without_variation_still_give_an_index():
    sets = simulated_sets()
    sets["cpue"] = np.where(sets["cpue"] > 0, 2.0, 0.0)
    fit = fit_index(sets, FACTORS, selection="forward")
    assert list(fit.estimates["positive_mean"]) == pytest.approx([2] * 8)
    assert "terms_passed_over" in set(fit.health.query("not is_ok")["check_name"])


def failing_checks(sets, **method):
    health = fit_index(sets, FACTORS, **method).health
    assert health["remedy"].str.len().min() > 20
    return set(health.query("not is_ok")["check_name"])


def test_each_health_check_fails_on_its_own_fault_and_not_on_sound_data():
    sound = simulated_sets().assign(effort=100)
    assert failing_checks(sound) == set()
    assert failing_checks(sound.assign(effort=np.where(sound["year"] == 2003, 49, 100))) == {"effort_by_year"}
    assert "thin_years" in failing_checks(sound.drop(sound.query("year == 2002").index[6:]))
    assert "all_positive_years" in failing_checks(sound.query("year != 2002 or cpue > 0"))
    is_fiftieth = sound.index % 50 == 0
    with_outliers = sound.assign(cpue=sound["cpue"] * np.where(is_fiftieth, 500, 1))
    assert "residual_normality" in failing_checks(with_outliers)
    assert "bias_correction" in failing_checks(sound.eval("cpue = 1000 * cpue"), model="lognormal")
    assert "peels_fitted" in failing_checks(sound, retrospective=7)
    assert "variance_at_zero" in failing_checks(sound, positive={"random": ["year:area", "year:gear", "year:depth"]})
    # The gear changed after 2003, but one set in fifty has that of the other period.
    changed = np.where((sound["year"] > 2003) ^ is_fiftieth, "circle", "j")
    assert "confounded_with_year" in failing_checks(sound.assign(gear=changed))
    assert "curvature" in failing_checks(sound.eval("cpue = cpue * exp((depth / 60) ** 2)"))
    # Each small area has eight sets, and only one area in five has any catch.
    small_area = sound.index // 8
    rare = sound.assign(area=small_area, cpue=np.where(small_area % 5 == 0, sound["cpue"], 0.0))
    assert "underdispersion" in failing_checks(rare, presence={"random": ["area"]})
    patchy = simulated_sets(per_year=600, noise=1).assign(depth=1.0)
    assert "overdispersion" in failing_checks(patchy, presence={"data": "cells"})
    separating_depth = np.where(sound["cpue"] > 0, sound["depth"] + 100, sound["depth"])
    assert "convergence" in failing_checks(sound.assign(depth=separating_depth))
    # Depth's slope is steep in the last year alone, and depth differs between the years.
    depth = sound["depth"] + 30 * (sound["year"] - 2000)
    log_effect = np.where(sound["year"] == 2007, 0.1 * (depth - 265), 0)
    shifted = sound.assign(depth=depth, cpue=sound["cpue"] * np.exp(log_effect))
    assert "mohns_rho" in failing_checks(shifted)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        (lambda sets: sets.query("year == 2000"), TooLittleDataError, "too little data"),
        (lambda sets: sets.assign(cpue=0.0), TooLittleDataError, "too little data"),
        (lambda sets: sets.head(0), TooLittleDataError, "too little data"),
        (lambda sets: sets.assign(cpue=-1.0), InputError, "zero or more"),
        (lambda sets: sets.assign(area=None), InputError, "'area' has missing values"),
        (lambda sets: sets.drop(columns="gear"), InputError, "no column 'gear'"),
        (lambda sets: sets.assign(area=sets.index), SettingsError, "960 levels and the limit is 200"),
    ],
)
def test_data_that_cannot_give_an_index_is_refused_with_the_reason(change, error, words):
    with pytest.raises(error, match=words):
        fit_index(change(simulated_sets()), FACTORS)
