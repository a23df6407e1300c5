"""`sandbar try`, on the synthetic example: it gives what a build would, and stores nothing."""

import re

import pytest
import yaml
from building import made_up_settings

from sandbar.errors import SettingsError
from sandbar.survey.edits import EditedSurvey, parse_assignment
from sandbar.survey.loading import load_survey


def tried_column(output):
    """Returns the scaled index and its CV by year, where there is no stored version beside them."""
    return {
        int(year): (float(scaled), float(cv))
        for year, scaled, cv in re.findall(r"(?m)^(\d{4}) +(\S+) +(\S+) +\d+$", output)
    }


def stored(example, index_id):
    query = f"select year, round(scaled, 3), round(cv, 3) from indices.current where index_id = '{index_id}' and cv > 0"
    return {year: (scaled, cv) for year, scaled, cv in example.rows(query)}


def test_an_index_changed_into_another_is_that_other_as_it_was_built(example):
    changes = ["length_cm.below=80", "rules.bays_only={column: area, not_in: [Eastern Shore]}"]
    output = example.sandbar(
        "try", "coastspan_ne_yoy", "--warehouse=none.duckdb", *(f"--set={each}" for each in changes)
    )
    assert tried_column(output) == stored(example, "coastspan_ne_juvenile") != {}
    assert not (example.folder / "none.duckdb").exists()


def test_an_unchanged_index_with_targeting_equals_the_stored_one_and_leaves_the_warehouse_alone(example, tmp_path):
    before = example.warehouse.read_bytes()
    output = example.sandbar("try", "logbook", "--plot", str(tmp_path / "both.svg"))
    rows = re.findall(r"(?m)^\d{4} +(\S+ +\S+ +\d+) +(\S+ +\S+ +\d+) +[+-]0%$", output)
    assert len(rows) == len(stored(example, "logbook"))
    assert all(theirs.split() == ours.split() for theirs, ours in rows)
    assert "CONFIDENTIAL: logbook (SYNTHETIC DATA)" in (tmp_path / "both.svg").read_text(encoding="utf-8")
    assert example.warehouse.read_bytes() == before


def test_a_setting_that_needs_another_survey_reads_that_survey_too(example):
    output = example.sandbar("try", "logbook", "--warehouse=none.duckdb", "--set=landings.unclassified.assign=true")
    # Most of the example's sharks of 1994 are unclassified, and the observers' catches share them out.
    assert tried_column(output)[1994][0] > 2 * stored(example, "logbook")[1994][0]


def edited(survey_id, file, index_id, *assignments):
    survey = EditedSurvey(survey_id, file, index_id)
    for text in assignments:
        survey.apply(parse_assignment(text))
    return survey


def test_the_printed_lines_keep_the_change_of_a_built_in_program(tmp_path):
    survey = edited("sefsc_bll", None, "sefsc_bll", "model=tweedie", "rules.depth.max=100", "factors.region=null")
    (tmp_path / "survey.yml").write_text(survey.changed_lines(), encoding="utf-8")
    kept = load_survey("sefsc_bll", tmp_path / "survey.yml")
    assert kept == survey.validated()
    assert (kept.indices["sefsc_bll"].model, kept.rules["depth"].max) == ("tweedie", 100)
    assert "region" not in kept.indices["sefsc_bll"].factors


def test_an_edit_keeps_a_shorthand_replaces_a_rival_bound_and_spares_an_alias(tmp_path):
    settings = made_up_settings("shark")
    settings["indices"]["shark"]["factors"]["depth_m"] = "continuous"
    settings["indices"]["twin"] = settings["indices"]["shark"]
    file = tmp_path / "survey.yml"
    file.write_text(yaml.safe_dump(settings), encoding="utf-8")

    survey = edited("bay", file, "shark", "factors.depth_m.role=catchability", "rules.soak.below=70")
    result = survey.validated()
    depth = result.indices["shark"].factors["depth_m"]
    assert (depth.type, depth.role) == ("continuous", "catchability")
    assert result.indices["twin"].factors["depth_m"].role is None
    assert (result.rules["soak"].max, result.rules["soak"].below) == (None, 70)
    assert survey.changes_other_indices


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("model", "write a key and its value"),
        ("modle=tweedie", "the nearest valid one is 'model'"),
        ("factors.regoin=null", "no such key to remove"),
        ("terms.fixed=[a", "not valid YAML"),
    ],
)
def test_a_wrong_assignment_is_refused_in_words(text, words):
    with pytest.raises(SettingsError, match=words):
        edited("sefsc_bll", None, "sefsc_bll", text).validated()
