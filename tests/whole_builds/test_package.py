"""The wheel and the commands that a new user starts with."""

import re
import sys
from pathlib import Path

from building import Workplace, made_up_survey

from sandbar import paths


def test_the_wheel_carries_the_example_and_the_template(installed):
    project = installed / "sandbar" / "project"
    assert len(list(project.glob("example/data/*/*.csv"))) == 13
    assert (project / "warehouse.duckdb.template").read_bytes() == paths.TEMPLATE.read_bytes()


def test_the_guide_takes_three_spreadsheets_to_an_index_with_the_wheel(installed, tmp_path):
    place, before = Workplace(tmp_path), set(installed.rglob("*"))

    def sandbar(*arguments):
        return place.run([sys.executable, "-B", "-m", "sandbar", *arguments], PYTHONPATH=installed)

    sets, catches = made_up_survey()
    lengths = catches.drop(columns="Count").assign(**{"Fork length": 700 + catches["Set"], "Sex": "F"})
    for name, table in {"Sets": sets, "Catches": catches, "Lengths": lengths}.items():
        table.to_excel(tmp_path / f"{name}.xlsx", index=False)
    guide, file = (
        (paths.PROJECT / "docs" / "your-own-data.md").read_text(encoding="utf-8"),
        place.data / "bay" / "survey.yml",
    )
    assert f"its {guide.count('# was ANSWER')} ANSWERs" in sandbar(*re.search(r"sandbar (init .*)", guide)[1].split())
    sandbar("init", "data", "--survey", "logbook")
    file.write_text(re.search(r"```yaml\n(.*?)```", guide, re.DOTALL)[1], encoding="utf-8")

    output = sandbar("build", "--data", "data")
    assert "1 of 2 indices fitted" in output
    assert "Warning: logbook: too little data" in output
    assert len(sandbar("query", re.search(r'sandbar query "(.*?)"', guide)[1]).splitlines()) == 1 + 8
    for site, words in (("expectations", "bay incoming sets"), ("dbt", "One row per index and year")):
        assert words in Path(sandbar("docs", site, "--no-open").splitlines()[-1]).read_text(encoding="utf-8")
    assert set(installed.rglob("*")) == before


def test_commands_refuse_in_words(tmp_path):
    place = Workplace(tmp_path)
    assert "There is no warehouse" in place.sandbar("query", "select 1", succeeds=False)
    assert "'typo' does not exist" in place.sandbar("build", "--data", "typo", succeeds=False)
    assert "also one of its schemas" in place.sandbar("build", "--warehouse", "indices.duckdb", succeeds=False)
    assert "cannot be named it's.duckdb" in place.sandbar("build", "--warehouse", "it's.duckdb", succeeds=False)
    place.sandbar("init", "data")
    assert "was left as it is" in place.sandbar("init", "data", succeeds=False)
    place.sandbar("template")
    assert "may hold your history" in place.sandbar("template", succeeds=False)
    assert "holds no index yet" in place.sandbar("report", succeeds=False)
    assert "read-only" in place.sandbar("query", "drop table indices.current", succeeds=False)
