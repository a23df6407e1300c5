"""Which project is in use, and how a user's is tied to the installed Sandbar."""

import gc
import shutil
import sys

import pytest

from sandbar import paths
from sandbar.errors import SandbarError
from sandbar.pipeline.running.console import plain_errors, show_tracebacks_again
from sandbar.pipeline.running.gc_tuning import rare_garbage_collection
from sandbar.projects import current_project, linking
from sandbar.projects.finding import holds_other_python, project_at
from sandbar.projects.programs import check_programs
from sandbar.projects.starting import write_project
from sandbar.survey.loading import built_in_ids


@pytest.fixture
def root(tmp_path, monkeypatch):
    for name in ("SANDBAR_DATA", "SANDBAR_WAREHOUSE", "DBT_PROJECT_DIR"):
        monkeypatch.delenv(name, raising=False)
    root = tmp_path.resolve() / "2026 Sharks"
    write_project(root)
    monkeypatch.chdir(root / "models")
    return root


def test_a_project_is_found_from_any_folder_within_it(root):
    project = current_project()
    assert (project.data_folder(), project.warehouse()) == (root / "data", root / "warehouse.duckdb")
    assert project.settings["name"] == "my_2026_sharks"
    assert not project.has_user_code()


def test_a_second_init_overwrites_nothing(root):
    with pytest.raises(SandbarError, match=r"already has a dbt_project\.yml"):
        write_project(root)


def test_another_dbt_project_is_left_alone(tmp_path):
    (tmp_path / "dbt_project.yml").write_text("name: shop\nprofile: shop\n", encoding="utf-8")
    assert project_at(tmp_path) is None


def test_a_programs_staging_model_and_its_listing_must_agree(root):
    program = root / "models" / "programs" / "bay"
    program.mkdir(parents=True)
    (program / "survey.yml").touch()
    (program / "stg_bay__catches.sql").touch()
    with pytest.raises(SandbarError, match=r"write `programs: \{bay: \[catches\]\}`"):
        check_programs(current_project())
    settings = root / "dbt_project.yml"
    settings.write_text(
        settings.read_text(encoding="utf-8").replace("programs: {}", "programs: {bay: [sets, catches]}"),
        encoding="utf-8",
    )
    with pytest.raises(SandbarError, match=r"there is no stg_bay__sets\.sql"):
        check_programs(current_project())


def test_a_stale_link_is_renewed_and_a_drive_without_links_gets_a_copy(root, tmp_path, monkeypatch):
    package = root / "dbt_packages" / "sandbar"
    earlier_install = tmp_path / "earlier"
    earlier_install.mkdir()
    (earlier_install / "dbt_project.yml").touch()
    package.parent.mkdir()
    linking._make_link(package, earlier_install)
    linking.link_package(current_project())
    assert package.resolve() == paths.PROJECT
    assert (earlier_install / "dbt_project.yml").exists()

    def refuse(*_):
        raise OSError

    package.unlink()
    monkeypatch.setattr(linking, "_make_link", refuse)
    for _ in range(2):
        linking.link_package(current_project())
    assert (package / "models_sql" / "core" / "core_sets.sql").is_file()
    assert package.resolve() != paths.PROJECT


def test_in_a_clone_the_python_reads_the_clones_programs_unless_its_python_differs(tmp_path, monkeypatch):
    clone = tmp_path.resolve()
    shutil.copy(paths.PROJECT / "dbt_project.yml", clone)
    (clone / "models_sql" / "programs" / "of_the_clone").mkdir(parents=True)
    (clone / "models_sql" / "programs" / "of_the_clone" / "survey.yml").touch()
    (clone / "src" / "sandbar").mkdir(parents=True)
    words = (paths.PACKAGE / "words.py").read_bytes()
    (clone / "src" / "sandbar" / "words.py").write_bytes(b"\r\n".join(words.splitlines()))
    monkeypatch.chdir(clone)
    assert built_in_ids() == ["of_the_clone"]

    (clone / "src" / "sandbar" / "words.py").write_bytes(words + b"LATER = 1\n")
    holds_other_python.cache_clear()
    assert current_project().root == paths.PROJECT


def test_pythons_own_settings_are_put_back():
    @plain_errors
    def fail():
        raise SandbarError("in plain words")

    thresholds = gc.get_threshold()
    with pytest.raises(SandbarError), rare_garbage_collection():
        assert gc.get_threshold() != thresholds
        fail()
    assert sys.tracebacklimit == 0
    show_tracebacks_again()
    assert not hasattr(sys, "tracebacklimit")
    assert gc.get_threshold() == thresholds
