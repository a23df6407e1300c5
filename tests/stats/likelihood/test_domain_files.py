"""These tests follow a synthetic domain from its file, through the build's SQL, to what a fit is given."""

import os

import pandas as pd
import pytest
from building import made_up_settings, made_up_survey, write_survey

from sandbar.errors import Faults, InputError
from sandbar.pipeline.fitting.domain_inputs import DomainAndMesh, domain_of
from sandbar.pipeline.ingestion.configuration import surveys_in
from sandbar.pipeline.running.dry_run import dry_run
from sandbar.stats.method import AREA
from sandbar.warehouse.relations import where

STRATA = pd.DataFrame({"Region": ["Côte Nord", "South Bank"], "Km2": [10, 30], "Lat": [27, 28], "Lon": -84})
YEARLY = STRATA.merge(pd.Series(range(2001, 2009), name="Survey year"), how="cross")
# Each survey has its domain's table, and the columns that it maps besides the area.
SURVEYS = {
    "yearly": (YEARLY, {"year": "Survey year", "latitude": "Lat", "longitude": "Lon"}),
    "alike": (pd.concat([STRATA, STRATA]), {}),
    "unmapped": (YEARLY, {}),
    "twice": (pd.concat([STRATA, STRATA]), {"latitude": "Lat", "longitude": "Lon"}),
    "blank": (STRATA.assign(Year=["2001", ""]), {"year": "Year"}),
}


@pytest.fixture(scope="module")
def domain_for(tmp_path_factory):
    data = tmp_path_factory.mktemp("domains")
    for seed, (name, (table, columns)) in enumerate(SURVEYS.items()):
        sets, catches = made_up_survey(seed, per_year=5)
        settings = made_up_settings(name)
        settings["indices"][name]["model"] = "negative_binomial"
        settings["domain"] = {
            "files": "strata.csv",
            "columns": {"area": "Km2", **columns},
            "attributes": {"region": "Region"},
        }
        write_survey(data / name, settings, sets=sets, catches=catches, strata=table)
    faults = Faults()
    models = dry_run(data, None, faults)
    faults.raise_if_any()
    table = models.table
    surveys = surveys_in(table("config_surveys"))

    def domain(name):
        cells = where(table("core_domain"), "survey_id", name)
        levels = where(table("analysis_domain_levels"), "index_id", name)
        return domain_of(surveys[name], surveys[name].indices[name], cells, levels)

    return domain


def test_a_mapped_year_reaches_the_fit(domain_for):
    assert domain_for("yearly").groupby("year")[AREA].sum().to_dict() == dict.fromkeys(range(2001, 2009), 40)


def test_cells_that_are_merely_alike_are_kept_and_have_no_year(domain_for):
    assert domain_for("alike").to_dict("list") == {AREA: [10, 30] * 2, "region": ["Côte Nord", "South Bank"] * 2}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("unmapped", r"column 'Survey year'.* map `year` under domain.columns"),
        ("twice", "cells 1 and 3 have the same position"),
        ("blank", "strata.csv, line 3: the domain's year is blank"),
    ],
)
def test_a_faulty_domain_is_refused(domain_for, name, message):
    with pytest.raises(InputError, match=message):
        domain_for(name)


def test_a_domains_digest_does_not_depend_on_the_platforms_line_end(monkeypatch):
    digest = DomainAndMesh(STRATA, None).digest()
    monkeypatch.setattr(os, "linesep", "\r\n")
    assert DomainAndMesh(STRATA, None).digest() == digest
