"""A stage that `sandbar build` leaves out would have made the same tables. The dry run shows it on the example."""

import json
import shutil

import pytest
import yaml

from sandbar import paths
from sandbar.errors import Faults
from sandbar.pipeline.running.dry_run import dry_run
from sandbar.pipeline.running.reuse import digest_of
from sandbar.pipeline.running.runner import target_folder
from sandbar.pipeline.running.stages import FIRST_MODELS, Stage, settings_by_stage
from sandbar.stats.method import Method
from sandbar.survey.discovery import find_surveys
from sandbar.survey.schema import Index

CLASSIC_KEYS = {
    "title": "Another title",
    "selection": "none",
    "alpha": 0.5,
    "min_gain": 7,
    "year_first": True,
    "keep_stopping_term": True,
    "year_interactions": "deviance",
    "presence": {"dispersion": "fixed"},
    "positive": {"weights": "equal"},
    "covariance": "pearson",
    "back_transform": "plain",
    "min_positives": 50,
    "retrospective": 1,
}
EDITS_OF_THE_FIT = {
    "sefsc_bll": {"authors": ["The team"], "document_number": "DW-1", "indices": {"sefsc_bll": CLASSIC_KEYS}},
    "coastspan_ne": {"indices": {"coastspan_ne_yoy": {"model": "tweedie", "terms": {"candidates": []}}}},
    "coastspan_se": {"indices": {"coastspan_se_yoy": {"variance": "jackknife", "year_interactions": "none"}}},
    "logbook": {"indices": {"logbook": {"model": "lognormal", "zeros": "drop"}}},
}
EDITS_OF_THE_SETS = {
    "sefsc_bll": {
        "rules": {"shallow": {"column": "depth_m", "max": 60}},
        "indices": {
            "sefsc_bll": {"factors": {"latitude": "continuous"}, "cpue": {"per": 1}},
            "young": {"like": "sefsc_bll", "length_cm": {"max": 120}, "unmeasured": "allocate", "age_0": True},
            "mapped": {"like": "sefsc_bll", "model": "tweedie", "spatial": {"cutoff_km": 90}},
        },
    },
    "logbook": {"indices": {"logbook": {"rules": {"late": {"column": "year", "min": 2000}}, "targeting": None}}},
}


@pytest.fixture(scope="module")
def graph(starter):
    return json.loads((target_folder(starter.warehouse) / "manifest.json").read_text(encoding="utf-8"))


def tables_left_as_they_are(graph, stage):
    """Returns the models that hold rows, and that a build from this stage does not run."""
    waiting = [f"model.sandbar.{name}" for name in FIRST_MODELS[stage]]
    run = {"model.sandbar.config_surveys"}
    while waiting:
        node = waiting.pop()
        if node not in run:
            run.add(node)
            waiting += graph["child_map"][node]
    models = [node for key, node in graph["nodes"].items() if node["resource_type"] == "model" and key not in run]
    names = {node["name"] for node in models if node["config"]["materialized"] != "lean_view"}
    # This one only makes views, from the settings of the reading.
    return sorted(names - {"core_survey_views"})


@pytest.fixture(scope="module")
def run_with(tmp_path_factory):
    """Returns a function that gives the settings of each stage and the dry run, for some edits of the example."""
    data = shutil.copytree(paths.EXAMPLE_DATA, tmp_path_factory.mktemp("stages") / "data")

    def run(edits):
        for file in data.glob("*/survey.yml"):
            original = paths.EXAMPLE_DATA / file.relative_to(data)
            settings = yaml.safe_load(original.read_text(encoding="utf-8")) | edits.get(file.parent.name, {})
            file.write_text(yaml.safe_dump(settings), encoding="utf-8")
        return settings_by_stage(find_surveys(data, []), []), dry_run(data, None, Faults())

    return run


@pytest.fixture(scope="module")
def unedited(run_with):
    return run_with({})


def keys_of_indices(edits):
    return {key for survey in edits.values() for index in survey["indices"].values() for key in index}


def test_the_edits_touch_every_key_of_an_index():
    assert keys_of_indices(EDITS_OF_THE_FIT) >= Method.model_fields.keys() - {"spatial"}
    # Another species makes the build read the files again.
    assert keys_of_indices(EDITS_OF_THE_FIT) | keys_of_indices(EDITS_OF_THE_SETS) == {*Index.model_fields} - {"species"}


@pytest.mark.parametrize(
    ("edits", "stage", "last_table_left"),
    [(EDITS_OF_THE_FIT, Stage.FITTING, "quality_warnings"), (EDITS_OF_THE_SETS, Stage.CHOOSING_SETS, "core_catches")],
)
def test_an_edit_changes_no_table_before_the_stage_at_which_its_build_starts(
    graph, run_with, unedited, edits, stage, last_table_left
):
    settings_before, models_before = unedited
    settings, models = run_with(edits)
    assert next(each for each in Stage if settings[each] != settings_before[each]) is stage

    tables = tables_left_as_they_are(graph, stage)
    assert last_table_left in tables
    assert [name for name in tables if digest_of(models.table(name)) != digest_of(models_before.table(name))] == []
