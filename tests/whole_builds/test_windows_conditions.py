"""A build under what Windows brings: files with CRLF line ends, a cp1252 console and a locale that is not UTF-8."""

import shutil
import sys

import pytest
from building import Workplace, made_up_settings, made_up_survey, write_survey

from sandbar import paths

# Under these Python opens a file as ASCII unless it is told otherwise, which is stricter than any code page.
NOT_UTF_8 = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": "cp1252"}

TEXT_SUFFIXES = (".py", ".sql", ".yml", ".md", ".csv", ".html")

# cp1252 has the ô, and lacks the ā.
PLACE = "Côte Kāne"


def use_crlf(folder):
    for file in folder.rglob("*"):
        if file.suffix in TEXT_SUFFIXES or file.name == ".dbtignore":
            file.write_bytes(file.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    place = Workplace(tmp_path_factory.mktemp("crlf"))
    checkout = place.copy_project()
    shutil.copytree(paths.PACKAGE.parent, checkout / "src", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(paths.EXAMPLE_DATA / "coastspan_ne", place.data / "coastspan_ne")

    sets, catches = made_up_survey()
    sets["Area"] = sets["Area"].replace("Côte Nord", PLACE)
    survey = write_survey(place.data / "bay", made_up_settings("shark"), sets=sets, catches=catches)
    with (survey / "survey.yml").open("a", encoding="utf-8") as settings:
        settings.write(f"# The banks of {PLACE}.\n")
    use_crlf(place.folder)

    def sandbar(*arguments):
        return place.run([sys.executable, "-m", "sandbar", *arguments], PYTHONPATH=checkout / "src", **NOT_UTF_8)

    place.summary = sandbar("build", "--data", "data")
    place.levels = sandbar("query", "select distinct region from core.sets where survey_id = 'bay' order by 1")
    return place


def test_the_indices_and_their_fingerprints_are_those_of_the_example(place, example):
    for columns, table in (("year, estimate, cv", "indices.current"), ("fingerprint", "history.versions")):
        query = f"select index_id, {columns} from {table} where index_id like 'coastspan_ne%' order by all"
        assert place.rows(query) == example.rows(query) != []


def test_a_letter_that_the_console_lacks_is_stored_whole_and_shown_as_its_code(place):
    assert "3 of 3 indices fitted" in place.summary
    assert place.rows("select min(region) from core.sets where survey_id = 'bay'") == [(PLACE,)]
    assert "Côte K\\u0101ne" in place.levels
