"""docs/your-own-project.md, followed with the wheel in an empty folder."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
import yaml
from building import BIN, Workplace, made_up_settings, made_up_survey, write_survey

from sandbar import paths

PAGE = (paths.PROJECT / "docs" / "your-own-project.md").read_text(encoding="utf-8")
SETS, CATCHES = made_up_survey()


@dataclass
class UserProject(Workplace):
    # The folder in which the wheel is installed.
    site: Path

    def use(self, program, *arguments, **options):
        return self.run([BIN / program, *arguments], **options, PYTHONPATH=self.site, PYTHONDONTWRITEBYTECODE=1)

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text, encoding="utf-8")

    def replace(self, name, old, new):
        text = (self.folder / name).read_text(encoding="utf-8")
        assert old in text
        self.write(name, text.replace(old, new))


@pytest.fixture(scope="module")
def written(installed, tmp_path_factory):
    """A new project with the page's files, whose staging model is not yet listed."""
    outside = UserProject(tmp_path_factory.mktemp("empty"), installed)
    outside.use("sandbar", *re.search(r"sandbar (init .*)", PAGE)[1].split())
    project = UserProject(outside.folder / "sharks", installed)

    settings = made_up_settings("bay_index")
    settings["sets"]["attributes"] = {"area": "Area"}
    settings["indices"]["bay_index"] |= {"factors": {"zone": "category"}, "selection": "none"}
    settings |= yaml.safe_load(re.search(r"`(derived: .*?)`", PAGE)[1])
    write_survey(project.data / "bay", settings, sets=SETS, catches=CATCHES)
    for name, text in re.findall(r"^`(\S+)`\n```\w+\n(.*?)```", PAGE, re.DOTALL | re.MULTILINE):
        project.write(name, text)
    return project


def list_the_staging_model(project):
    project.replace("dbt_project.yml", "programs: {}", re.search(r"list it: `(.*?)`", PAGE)[1])


@pytest.fixture(scope="module")
def built(written, copy_of):
    """The project after a bare `dbt build`, in a process that has imported nothing beforehand."""
    project = copy_of(written)
    list_the_staging_model(project)
    project.installed_files = set(project.site.rglob("*"))
    project.output = project.use("dbt", "build", in_new_process=True)
    return project


def test_a_staging_model_that_is_not_listed_is_refused_with_the_line_that_lists_it(written, copy_of):
    project = copy_of(written)
    assert "needs a model stg_bay__sets" in project.use("sandbar", "check", succeeds=False)
    list_the_staging_model(project)
    output = project.use("sandbar", "check")
    assert "bay_index, in number per 100 hook hours" in output
    assert "Warning: bay: usual_depths" in output


def test_a_bare_dbt_build_runs_the_users_model_staging_model_and_expectations(built):
    assert set(built.site.rglob("*")) == built.installed_files
    assert "PASS not_null_precise_years_estimate" in built.output

    is_deep = SETS["Depth (m)"] > SETS.groupby("Area")["Depth (m)"].transform("median")
    assert built.rows("select count(*) from core.bay_sets where zone = 'deep'") == [(is_deep.sum(),)]
    assert built.rows("select distinct term from indices.terms order by 1") == [("year",), ("zone",)]

    published = built.rows("select year from precise_years order by 1", built.published / "indices.duckdb")
    assert published == built.rows("select year from indices.current where cv < 0.5 order by 1") != []

    n_unusual = (~SETS["Depth (m)"].between(5, 100)).sum()
    assert f"usual_depths: it fails for {n_unusual} of 240 sets" in built.output
    results = "select success from quality.expectation_results where stage = 'survey' order by rule"
    assert built.rows(results) == [(True,), (False,)]


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_git_takes_the_users_files_and_nothing_of_sandbar_the_data_or_this_machine(built, copy_of):
    project = copy_of(built)
    project.run(["git", "init", "--quiet"])
    tracked = project.run(["git", "ls-files", "--others", "--exclude-standard"]).split()
    assert {name for name in tracked if not name.startswith("models/")} == {
        *(".dbtignore", ".gitignore", "README.md", "dbt_project.yml", "profiles.yml"),
        *("data/.gitkeep", "data/bay/expectations.yml", "data/bay/survey.yml"),
    }
    assert not any(str(project.site) in (project.folder / name).read_text(encoding="utf-8") for name in tracked)


def test_sandbar_build_says_why_a_model_is_published_empty_and_keeps_one_that_is_declared_open(built, copy_of):
    project = copy_of(built)
    secret = made_up_settings(None) | {"confidential": True}
    secret["sets"]["attributes"] = {"vessel": "Area"}
    write_survey(project.data / "secret", secret, sets=SETS, catches=CATCHES)
    count = "select count(*) as n from {{ ref('core_sets') }} where survey_id = 'bay'"
    project.write("models/undeclared.sql", "{{ config(tags='published') }}" + count)
    project.write("models/declared.sql", "{{ config(tags='published', meta={'survey_id': 'bay'}) }}" + count)
    project.write("models/of_secret.sql", "{{ config(tags='published', meta={'survey_id': 'secret'}) }}" + count)
    # As the five are built: the settings lie beside the SQL, and the data folder holds only files.
    (project.data / "bay" / "survey.yml").rename(project.folder / "models" / "programs" / "bay" / "survey.yml")
    # As after a fresh clone.
    shutil.rmtree(project.folder / "dbt_packages")

    output = project.use("sandbar", "build")
    assert re.search(r"bay_index +synthetic +version 1 ", output)
    assert "undeclared is published empty" in output
    assert "meta={'survey_id': 'ITS_ID'}" in output
    assert "of_secret is published without 1 row" in output
    published = project.published / "indices.duckdb"
    assert project.rows("from declared", published) == [(240,)]
    assert project.rows("from undeclared union all from of_secret", published) == []
    assert project.use("sandbar", "query", "select count(*) from precise_years").split()[-1] != "0"


def test_a_critical_expectation_stops_the_build_and_leaves_published_as_it_was(built, copy_of):
    project = copy_of(built)
    before = project.published_files()
    project.replace("data/bay/expectations.yml", "severity: warning", "severity: critical")
    output = project.use("sandbar", "build", succeeds=False)
    assert "some critical expectations failed" in output
    assert "(expectations.yml, line 5)" in output
    assert project.rows("select is_fitted from indices.status") == [(False,)]
    assert project.published_files() == before
