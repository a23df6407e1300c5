"""`sandbar init --from` and `sandbar check`, and the formulas that they judge."""

import pandas as pd
import pytest
import yaml
from building import made_up_settings, made_up_survey, write_survey
from shared_data import SHARED, needs_shared

from sandbar.cli import main
from sandbar.errors import SettingsError
from sandbar.survey.columns import attribute_types
from sandbar.survey.loading import load_survey


@pytest.fixture
def sandbar(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SANDBAR_WAREHOUSE", raising=False)

    def run(*arguments, status=0):
        found, printed = main(list(map(str, arguments))), capsys.readouterr()
        assert found == status, printed
        return printed.out + printed.err

    return run


def answer(file, **answers):
    text = file.read_text(encoding="utf-8")
    for key, value in answers.items():
        assert f"{key}: ANSWER" in text
        text = text.replace(f"{key}: ANSWER", f"{key}: {value}", 1)
    file.write_text(text, encoding="utf-8")


def test_a_draft_asks_for_a_unit_that_no_header_states_and_check_waits_for_it(sandbar, tmp_path):
    sets, catches = made_up_survey()
    sets.to_excel("Hauls.xlsx", index=False)
    catches.to_csv("fish.csv", sep=";", index=False)
    sandbar("init", "data", "--survey", "bay", "--from", "fish.csv", "Hauls.xlsx")
    draft = yaml.safe_load((file := tmp_path / "data" / "bay" / "survey.yml").read_text(encoding="utf-8"))
    assert draft["sets"]["columns"] == {
        **{"set_id": "Set", "date": "Date", "latitude": "Lat", "longitude": "Lon", "hooks": "Hooks"},
        "depth": {"column": "Depth (m)", "unit": "m"},
        "soak": {"column": "Soak", "unit": "ANSWER"},
    }
    assert "sets.columns.soak.unit: put your answer" in sandbar("check", "--data", "data", status=1)

    answer(file, unit="minute", species="Tiger shark")
    output = sandbar("check", "--data", "data")
    assert "bay: 240 sets, 2001 to 2008, 2 species" in output
    first = sets[:30]
    assert f"{(first['Hooks'] * first['Soak'] / 60).sum():.6g}" in next(
        each for each in output.splitlines() if each[:4] == "2001"
    )
    assert not list(tmp_path.glob("*.duckdb"))


def test_a_draft_does_not_take_strata_or_a_grid_for_the_sets(sandbar, tmp_path):
    sets, _ = made_up_survey()
    sets.assign(Shark=sets["Soak"] % 5).to_csv("tows.csv", index=False)
    pd.DataFrame({"Area": sets["Area"].unique(), "Size": [5, 7]}).to_csv("strata.csv", index=False)
    pd.DataFrame({"X": range(900), "Depth (m)": 50}).to_csv("grid.csv", index=False)
    sandbar("init", "data", "--survey", "bay", "--from", "strata.csv", "grid.csv", "tows.csv")
    draft = yaml.safe_load((tmp_path / "data" / "bay" / "survey.yml").read_text(encoding="utf-8"))
    assert draft["sets"]["files"] == draft["catches"]["files"] == "tows.csv"


def test_check_finds_a_member_that_shares_no_year(sandbar, tmp_path):
    sets, catches = made_up_survey()
    write_survey(tmp_path / "data" / "one", made_up_settings("shark"), sets=sets, catches=catches)
    late = pd.DataFrame({"index_id": "late", "year": [2015, 2016], "estimate": 1, "cv": 0.2, "origin": "synthetic"})
    late.to_csv("data/late.csv", index=False)
    (tmp_path / "data" / "combined.yml").write_text("trend: {members: [shark, late.csv]}", encoding="utf-8")
    assert "trend: shark shares no year with the rest" in sandbar("check", "--data", "data", status=1)


@needs_shared
def test_two_answers_take_the_iphc_files_to_an_index(sandbar, new_workplace):
    place = new_workplace()
    sandbar("init", place.data, "--survey", "iphc", "--from", *(SHARED / "real" / "iphc_bc").glob("*.csv"))
    answer(place.data / "iphc" / "survey.yml", hooks="HooksObserved", species="Longnose Skate")
    place.build()
    assert place.rows("select count(estimate) > 20 from indices.current") == [(True,)]


def test_check_lists_faults_of_settings_headers_and_values_at_once(sandbar, tmp_path):
    sets, catches = made_up_survey()
    settings = made_up_settings("shark") | {"rulez": {}}
    settings["indices"]["shark"]["factors"] |= {"bait": "category", "moon": "category"}
    sets = sets.astype({"Depth (m)": object}).rename(columns={"Hooks": "Hoks"})
    sets.loc[3, "Depth (m)"] = "deep"
    write_survey(tmp_path / "data" / "one", settings, sets=sets, catches=catches.rename(columns={"Count": "N"}))
    sets, catches = made_up_survey()
    write_survey(tmp_path / "data" / "two", made_up_settings("other"), sets=sets.drop(0), catches=catches.assign(Set=1))
    output = sandbar("check", "--data", "data", status=1)
    for words in (
        "rulez: unknown key",
        "factors.bait: 'bait' is not known",
        "factors.moon: 'moon' is not known",
        "no column 'Hooks' for hooks (nearest: 'Hoks')",
        "no column 'Count' for count",
        "one/sets.csv, line 5, column Depth (m): 'deep' is not a number",
        "two/catches.csv, line 2, column Set: '1' names no set",
    ):
        assert words in output


def with_formulas(tmp_path, **formulas):
    settings = made_up_settings("shark")
    settings["sets"] |= {"formulas": formulas, "attributes": {name: name for name in ("region", "a", "b", "when")}}
    return load_survey("survey", write_survey(tmp_path, settings) / "survey.yml")


@pytest.mark.parametrize(
    ("sql", "words"),
    [
        ("(select 1)", "takes no subquery"),
        ("1 from sets", "one expression"),
        ("1; select 2", "one expression"),
        ("1) + (2", "not one SQL expression"),
        ("read_text('survey.yml')", "read_text() is not a function of one row"),
        ("current_setting('threads')", "current_setting() is not"),
        ("random()", "random() is not"),
        ("year(now())", "now() is not"),
        ("ago(interval 1 day)", "ago() is not"),
        ("year(current_date)", "'current_date' is not a column"),
        ("sum(hooks)", "sum() is not"),
        ("row_number() over ()", "takes no window"),
        ("columns(*)", "takes no star"),
        ("{{ env_var('HOME') }}", "takes no Jinja"),
        ("depth * 2", "the nearest is 'depth_m'"),
        ("[hooks]", "must give a number"),
        ("(" * 5000 + "1" + ")" * 5000, "nested more than 20 deep"),
        ("+".join("1" * 2000), "more than 100 operations"),
        ("not " * 2000 + "true", "formulas.x"),
    ],
    ids=lambda value: value[:30],
)
def test_a_formula_is_one_expression_that_always_gives_the_same(tmp_path, sql, words):
    with pytest.raises(SettingsError, match=r"sets\.formulas\.x: ") as raised:
        with_formulas(tmp_path, x=sql)
    assert words in str(raised.value)


def test_an_attribute_takes_its_type_from_the_formula_that_reads_it(tmp_path):
    survey = with_formulas(tmp_path, x="greatest(a, b)", y="case region when 'N' then x end", z='month("when")')
    assert attribute_types(survey) == dict.fromkeys("abxyz", "number") | {"region": "text", "when": "date"}
