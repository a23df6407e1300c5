"""survey.yml: what is refused and how, and how overrides merge."""

import pytest
from building import made_up_settings, write_survey

from sandbar.errors import SandbarError
from sandbar.survey.discovery import find_surveys
from sandbar.survey.loading import load_survey


def override(tmp_path, text, survey_id="sefsc_bll", encoding="utf-8"):
    (tmp_path / "survey.yml").write_text(text, encoding=encoding)
    return load_survey(survey_id, tmp_path / "survey.yml")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rulez: {}", "rulez: unknown key; the nearest valid one is 'rules'"),
        ("rules: {soak: {maks: 3}}", "rules.soak.maks: unknown key; the nearest valid one is 'max'"),
        (
            "indices: {sefsc_bll: {presence: {dat: cells}}}",
            "presence.dat: unknown key; the nearest valid one is 'data'",
        ),
        ("indices: {sefsc_bll: {targeting: {ignor: x}}}", "the nearest valid one is 'ignore'"),
        (
            "indices: {sefsc_bll: {selection: foward}}",
            "selection: 'foward' is not valid; the nearest is 'forward'",
        ),
        ("indices: {sefsc_bll: {factors: {hook: categorical}}}", "the nearest is 'category'"),
        ("indices: {sefsc_bll: {alpha: 5}}", "alpha: input should be less than 1"),
        (
            "indices: {sefsc_bll: {positive: {fixed: [regoin]}}}",
            "'regoin' is not one of the index's factors; the nearest is 'region'",
        ),
        ("indices: {sefsc_bll: {factors: {hook: continuous}}}", "'hook' is not a number"),
        (
            "indices: {sefsc_bll: {factors: {band: {column: depth_m, breaks: [9, 5]}}}}",
            "breaks must increase",
        ),
        ("indices: {sefsc_bll: {cpue: {of: weight}}}", "weight needs catches.columns.weight"),
        ("rules: {deep: {column: depth, max: 3}}", "'depth' is not known here; the nearest is 'depth_m'"),
        ("rules: {deep: {column: depth_m}}", "a rule needs one of"),
        ("rules: {soak: {min: 90}}", "no value lies between"),
        ("rules: {soak: {min: forty}}", "rules.soak.min: input should be a valid number"),
        ("sets: {columns: {dept: X}}", "the nearest is 'depth'"),
        ("sets: {columns: {depth: {unit: lb}}}", "valid here: m, ft, fathom"),
        ("sets: {columns: {start: {format: '%j'}}}", "is not a date format"),
        ("sets: {columns: {hooks: null}}", "needs hooks"),
        ("name: a\nname: b", "line 2: not valid YAML: 'name' is given twice"),
        ("name: [", "not valid YAML"),
        ("name: {{ env_var('HOME') }}", "put text with braces in quotes"),
        ("- a list", "must hold keys"),
        ('indices: {"x\'; drop table core.sets; --": {}}', "'x'; drop table core.sets; --' cannot be an id"),
        ("indices: {'{{ 7 * 7 }}': {}}", "'{{ 7 * 7 }}' cannot be an id"),
        ("indices: {../up: {}}", "'../up' cannot be an id"),
        ("name: " + "[" * 5000 + "]" * 5000, "nested more than 20 deep"),
        ("rules: &all {again: *all}", "nested more than 20 deep"),
        ("catches: {columns: {weight: {column: W, unit: grams}}}", "(of g, kg, t, lb)"),
        ("sets: {columns: {latitude: [D, M]}}", "add `format: degrees_minutes`"),
        ("sets: {encoding: klingon}", "is not a code page"),
        ("landings: {}", "landings: unknown key"),
        ("#" * 1_000_001, "over the limit"),
    ],
    ids=lambda value: value[:40],
)
def test_a_mistake_names_the_file_the_key_and_the_nearest(tmp_path, text, words):
    with pytest.raises(SandbarError) as raised:
        override(tmp_path, text)
    assert str(tmp_path / "survey.yml") in str(raised.value)
    assert words in str(raised.value)


def test_an_override_changes_only_its_own_keys(tmp_path):
    survey = override(tmp_path, "rules: {soak: {max: 90}, depth: null, hooks: {min: 50}}\nspecies: Blacktip")
    assert (survey.rules["soak"].min, survey.rules["soak"].max) == (40, 90)
    assert (survey.rules["hooks"].min, survey.rules["hooks"].above) == (50, None)
    assert "depth" not in survey.rules
    assert survey.species == ["Blacktip"]
    assert survey.indices == load_survey("sefsc_bll").indices


def test_merge_keys_start_an_entry_from_others(tmp_path):
    text = """
        indices:
          one: &one {selection: none, alpha: 0.1}
          two: &two {retrospective: 1}
          three: {<<: [*one, *two], alpha: 0.2}
    """
    three = override(tmp_path, text).indices["three"]
    assert (three.selection, three.retrospective, three.alpha) == ("none", 1, 0.2)


def test_a_renamed_column_must_say_its_unit_where_the_built_in_one_is_not_the_default(tmp_path):
    with pytest.raises(SandbarError, match="the built-in column is in ft"):
        override(tmp_path, "sets: {columns: {depth: Depth}}", "observer")
    assert override(tmp_path, "sets: {columns: {depth: Depth}}").sets.columns["depth"].column == ["Depth"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_codes_stay_as_written_in_any_encoding(tmp_path, encoding):
    survey = override(tmp_path, "rules: {kind: {column: hook, in: [NO, on, 054, 1:30, Côte]}}", encoding=encoding)
    assert survey.rules["kind"].allowed == ["NO", "on", "054", "1:30", "Côte"]


def test_a_missing_or_empty_data_folder_is_an_error_and_not_the_example(tmp_path):
    with pytest.raises(SandbarError, match="does not exist"):
        find_surveys(tmp_path / "typo", landed=[])
    with pytest.raises(SandbarError, match="holds no survey"):
        find_surveys(tmp_path, landed=[])


def test_the_example_stays_out_of_a_users_build(tmp_path):
    (tmp_path / "Logbook").mkdir()
    assert [survey.survey_id for survey in find_surveys(tmp_path, landed=[])] == ["logbook"]
    assert [survey.survey_id for survey in find_surveys(None, landed=["observer"])] == ["observer"]


@pytest.mark.parametrize("name", ["it's", "{{ 7 * 7 }}", "a; drop table x"])
def test_a_survey_folder_with_sql_or_jinja_in_its_name_is_refused_by_name(tmp_path, name):
    write_survey(tmp_path / name, made_up_settings("shark"))
    with pytest.raises(SandbarError) as raised:
        find_surveys(tmp_path, landed=[])
    assert f"'{name}' cannot be an id" in str(raised.value)


def test_a_misspelt_program_folder_and_a_repeated_index_id_are_refused(tmp_path):
    for name in ("one", "two"):
        write_survey(tmp_path / name, made_up_settings("shark"))
    with pytest.raises(SandbarError, match="'shark' is used in one and in two"):
        find_surveys(tmp_path, landed=[])
    (tmp_path / "sefsc-bll").mkdir()
    (tmp_path / "sefsc-bll" / "sets.csv").touch()
    with pytest.raises(SandbarError, match="the nearest is 'sefsc_bll'"):
        find_surveys(tmp_path, landed=[])
