"""The jackknife against really deleting every set, and whole indices against other people's programs."""

import numpy as np
import pandas as pd
import pytest
from shared_data import SHARED, needs_shared
from simulated import FACTORS, simulated_sets

from sandbar.errors import SettingsError
from sandbar.stats import fit_index

CATEGORIES = {"area": "category", "gear": "category"}
COD = SHARED / "peers" / "adfg_cod"
COD_FACTORS = {"district": "category", "depth": "category"}


def awkward_sets():
    """Returns synthetic sets that include the cases in which the deletion formulas fail."""
    ordinary = simulated_sets(seed=3, n_years=3, per_year=36).replace({"area": {"d": "c"}})
    rows = [
        # An area with one catch.
        (2000, "lone", 2.0),
        (2001, "lone", 0),
        (2002, "lone", 0),
        # A year with one catch.
        (2003, "a", 1.5),
        (2003, "a", 0),
        (2003, "b", 0),
        # A year with one zero.
        (2004, "a", 1.0),
        (2004, "b", 0.7),
        (2004, "a", 0),
        # A year, and then an area, with no catch.
        (2005, "a", 0),
        (2001, "stray", 0),
    ]
    awkward = pd.DataFrame(rows, columns=["year", "area", "cpue"])
    awkward = awkward.assign(gear="j", depth=np.linspace(30, 70, len(rows)))
    return pd.concat([ordinary, awkward], ignore_index=True)


@pytest.mark.parametrize(
    ("factors", "settings"),
    [
        (FACTORS, {}),
        (CATEGORIES, {"presence": {"data": "cells", "weights": "observed"}, "positive": {"weights": "equal"}}),
        ({"gear": "category", "depth": {"degree": 2}}, {"positive": {"fixed": ["gear", "depth", "gear:depth"]}}),
        (FACTORS, {"model": "lognormal", "back_transform": "plain"}),
    ],
)
def test_the_deletion_formulas_equal_refitting_without_each_set(factors, settings):
    sets = awkward_sets()
    if settings.get("model") == "lognormal":
        sets = sets.query("year != 2003")
    fit = fit_index(sets, factors, selection="none", variance="jackknife", **settings)
    years = fit.estimates.set_index("year").dropna(subset="cv")

    estimates_without_a_set = []
    for row in sets.index:
        refit = fit_index(sets.drop(row), factors, selection="none", **settings)
        estimates_without_a_set.append(refit.estimates.set_index("year")["estimate"])
    # A year that loses its only catch has an index of zero.
    replicates = pd.concat(estimates_without_a_set, axis=1).loc[years.index].fillna(0)
    variance = (len(sets) - 1) * replicates.var(axis=1, ddof=0)
    expected_cv = np.sqrt(variance) / years["estimate"]
    assert list(years["cv"]) == pytest.approx(list(expected_cv), rel=1e-6)


def test_a_peel_has_the_jackknife_of_its_own_years_in_any_order_of_the_rows():
    shuffled = simulated_sets().sample(frac=1, random_state=1)
    settings = {"selection": "none", "variance": "jackknife"}
    peel = fit_index(shuffled, FACTORS, retrospective=1, **settings).retrospective
    shorter = fit_index(shuffled.query("year < 2007"), FACTORS, **settings).estimates
    assert list(peel["cv"]) == pytest.approx(list(shorter["cv"]), rel=1e-6)


def test_the_jackknife_refuses_random_terms():
    with pytest.raises(SettingsError, match="without random terms"):
        fit_index(simulated_sets(), FACTORS, variance="jackknife", year_interactions="deviance")


def fit_cod_as_noaa_does(last_year):
    sets = pd.read_csv(COD / "sets.csv")
    return fit_index(
        sets[sets["year"] <= last_year],
        COD_FACTORS,
        selection="none",
        presence={"dispersion": "fixed"},
        positive={"weights": "equal"},
        back_transform="plain",
        variance="jackknife",
    )


def assert_matches_cod_assessment(series, assessment_year):
    published = pd.read_csv(COD / f"assessment_{assessment_year}.csv")
    assert series[["year", "estimate", "cv"]].to_numpy() == pytest.approx(published.to_numpy(), rel=1e-5)


@needs_shared
@pytest.mark.parametrize("last_year", [2021, 2020])
def test_noaas_published_cod_index_and_jackknife_cv(last_year):
    assert_matches_cod_assessment(fit_cod_as_noaa_does(last_year).estimates, last_year)


@needs_shared
def test_the_first_peel_of_the_cod_index_is_the_assessment_of_the_year_before():
    first_peel = fit_cod_as_noaa_does(2021).retrospective.query("peel == 1")
    assert_matches_cod_assessment(first_peel, 2020)


@needs_shared
def test_the_r_port_of_the_sefsc_program():
    theirs = pd.read_csv(COD / "sefsc_program.csv")
    ours = fit_index(pd.read_csv(COD / "sets.csv"), COD_FACTORS, selection="none").estimates
    assert ours[theirs.columns].to_numpy() == pytest.approx(theirs.to_numpy(), rel=1e-6)
