"""Whole builds of real files, against sdmTMB, JAGS and the agencies' own figures."""

import shutil

import pandas as pd
import pytest
import yaml
from shared_data import SHARED, needs_shared

pytestmark = needs_shared

PEERS = SHARED / "peers"
SKATES = ["nb", "nb_vessel", "tweedie", "delta_gamma", "poisson_link_gamma", "poisson_link_lognormal"]
PARAMETERS = {"range": "range_km", "sigma_O": "sd spatial", "sigma_E": "sd spatiotemporal"}
PARAMETERS |= {"sd__(Intercept)": "sd vessel"}


@pytest.fixture(scope="module")
def peers(new_workplace):
    place = new_workplace()
    for name in ("adfg_cod", "dfo_strata", "pcod"):
        shutil.copytree(PEERS / name / "data" / name, place.data / name, copy_function=shutil.copyfile)
    (place.data / "iphc").mkdir()
    for file in (*(SHARED / "real" / "iphc_bc").glob("*.csv"), PEERS / "iphc_models" / "survey.yml"):
        shutil.copyfile(file, place.data / "iphc" / file.name)
    settings = yaml.safe_load((file := place.data / "pcod" / "survey.yml").read_text(encoding="utf-8"))
    for index in settings["indices"].values():
        index["retrospective"] = 0  # Its peels would take a minute.
    file.write_text(yaml.safe_dump(settings), encoding="utf-8")
    place.build()
    return place


def assert_agrees(place, index_id, file, tolerance, **columns):
    theirs = pd.read_csv(PEERS / file)
    ours = place.frame(f"from indices.current where index_id = '{index_id}' and estimate is not null order by year")
    assert list(ours["year"]) == list(theirs["year"])
    for own, other in columns.items() or zip(theirs, theirs, strict=True):
        assert list(ours.eval(own)) == pytest.approx(list(theirs[other]), rel=tolerance), own


@pytest.mark.parametrize(
    ("folder", "index_id", "tolerance"),
    [
        *(("iphc_models", f"skate_{name}", 1e-4) for name in SKATES),
        *(("pcod", f"pcod_{name}", 1e-3) for name in ("tweedie", "poisson_link")),
    ],
)
def test_an_index_its_parameters_and_its_likelihood_are_sdmtmbs(peers, folder, index_id, tolerance):
    assert_agrees(peers, index_id, f"{folder}/{index_id}.csv", tolerance)
    own = f"where index_id = '{index_id}'"
    ours = peers.rows(f"select if(submodel = 'positive', 2, 1), parameter, estimate from indices.parameters {own}")
    ours += peers.rows(f"select 0, 'neg_loglik', -log_likelihood from indices.fit_statistics {own}")
    theirs = pd.read_csv(PEERS / folder / f"{index_id}_parameters.csv").replace({"term": PARAMETERS})
    expected = theirs.set_index(["part", "term"])["estimate"].to_dict()
    assert {(part, name): value for part, name, value in ours} == pytest.approx(expected, rel=tolerance)


def test_the_cod_totals_are_those_that_sdmtmb_prints(peers):
    limits = {f"total * {end} / estimate": f"total_{end}" for end in ("lcl", "ucl")}
    assert_agrees(peers, "pcod_tweedie", "pcod/printed.csv", 1e-3, total="total", **limits)


def test_the_stratified_totals_are_those_that_dfo_publishes(peers):
    assert_agrees(peers, "dogfish_stratified", "dfo_strata/published.csv", 1e-6, total="total")
    assert_agrees(peers, "dogfish_stratified", "dfo_strata/published.csv", 0.1, cv="bootstrap_cv")


def test_the_raw_hauls_give_noaas_published_cod_index(peers):
    assert_agrees(peers, "adfg_cod", "adfg_cod/assessment_2021.csv", 1e-5, estimate="index", cv="jack_cv")


@pytest.mark.parametrize("name", ["older_sharks", "young_of_the_year"])
def test_a_combination_of_the_published_series_is_that_of_jags(example, name):
    ours = example.frame(f"from indices.combined where combination_id = '{name}' order by year")
    theirs = pd.read_csv(PEERS / "combined" / f"{name}.csv")
    assert list(ours["year"]) == list(theirs["year"]) and set(ours["origin"]) == {"observed"}
    assert list(ours["estimate"]) == pytest.approx(list(theirs["estimate"]), rel=0.01)
    assert list(ours["cv"]) == pytest.approx(list(theirs["cv"]), rel=0.05)
    errors = example.rows(
        f"select index_id[8:], process_sd from indices.combined_members where combination_id = '{name}'"
    )
    expected = pd.read_csv(PEERS / "combined" / f"{name}_members.csv", index_col="index_id")["process_sd"]
    assert dict(errors) == pytest.approx(expected.to_dict(), rel=0.05)
