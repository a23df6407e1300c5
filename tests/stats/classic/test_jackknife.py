"""The jackknife against deleting every set in earnest, and whole indices against other people's programs."""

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
    """With an area that has one catch, a year that has one, a year that has one zero and a year that has none."""
    sets = simulated_sets(seed=3, n_years=3, per_year=36).replace({"area": {"d": "c"}})
    more = [(2000, "lone", 2.0), (2001, "lone", 0), (2002, "lone", 0), (2003, "a", 1.5), (2003, "a", 0), (2003, "b", 0)]
    more += [(2004, "a", 1.0), (2004, "b", 0.7), (2004, "a", 0), (2005, "a", 0), (2001, "stray", 0)]
    added = pd.DataFrame(more, columns=["year", "area", "cpue"]).assign(gear="j", depth=np.linspace(30, 70, len(more)))
    return pd.concat([sets, added], ignore_index=True)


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
    sets, settings = awkward_sets(), settings | {"selection": "none"}
    if "model" in settings:
        sets = sets.query("year != 2003")
    years = fit_index(sets, factors, variance="jackknife", **settings).estimates.set_index("year").dropna(subset="cv")
    refits = [fit_index(sets.drop(row), factors, **settings).estimates.set_index("year") for row in sets.index]
    replicates = pd.concat([each["estimate"] for each in refits], axis=1).loc[years.index].fillna(0)
    expected = np.sqrt((len(sets) - 1) * replicates.var(axis=1, ddof=0)) / years["estimate"]
    assert list(years["cv"]) == pytest.approx(list(expected), rel=1e-6)


def test_a_peel_has_the_jackknife_of_its_own_years_in_any_order_of_the_rows():
    sets, settings = simulated_sets().sample(frac=1, random_state=1), {"selection": "none", "variance": "jackknife"}
    peel = fit_index(sets, FACTORS, retrospective=1, **settings).retrospective
    shorter = fit_index(sets.query("year < 2007"), FACTORS, **settings).estimates
    assert list(peel["cv"]) == pytest.approx(list(shorter["cv"]), rel=1e-6)


def test_the_jackknife_refuses_random_terms():
    with pytest.raises(SettingsError, match="without random terms"):
        fit_index(simulated_sets(), FACTORS, variance="jackknife", year_interactions="deviance")


@needs_shared
@pytest.mark.parametrize("last_year", [2021, 2020])
def test_noaas_published_cod_index_and_jackknife_cv(last_year):
    sets, theirs = pd.read_csv(COD / "sets.csv"), pd.read_csv(COD / f"assessment_{last_year}.csv")
    settings = {"presence": {"dispersion": "fixed"}, "positive": {"weights": "equal"}, "selection": "none"}
    settings |= {"back_transform": "plain", "variance": "jackknife"}
    series = [fit_index(sets[sets["year"] <= last_year], COD_FACTORS, **settings).estimates]
    if last_year == 2020:
        series.append(fit_index(sets, COD_FACTORS, **settings).retrospective.query("peel == 1"))
    for ours in series:
        assert ours[["year", "estimate", "cv"]].to_numpy() == pytest.approx(theirs.to_numpy(), rel=1e-5)


@needs_shared
def test_the_r_port_of_the_sefsc_program():
    theirs = pd.read_csv(COD / "sefsc_program.csv")
    ours = fit_index(pd.read_csv(COD / "sets.csv"), COD_FACTORS, selection="none").estimates
    assert ours[theirs.columns].to_numpy() == pytest.approx(theirs.to_numpy(), rel=1e-6)
