"""Finds the project in use, in the way that dbt finds its own, so that the two agree."""

import os
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from sandbar import paths
from sandbar.errors import SettingsError
from sandbar.projects.project import PACKAGE_NAME, Project

_INSTALLED = Project(root=paths.PROJECT, sandbar_root=paths.PROJECT)

# While dbt runs, this is the project that it was started on.
_project_of_dbt: Project | None = None


def use_project(project: Project | None) -> None:
    """Makes a project the current one, whatever the working folder. None undoes that."""
    global _project_of_dbt
    _project_of_dbt = project


def current_project() -> Project:
    """Returns the project that holds the working folder, or else the installed one."""
    if _project_of_dbt:
        return _project_of_dbt
    start = Path(os.environ.get("DBT_PROJECT_DIR") or ".").resolve()
    for folder in (start, *start.parents):
        if (folder / "dbt_project.yml").is_file():
            project = project_at(folder)
            if project and not holds_other_python(project.sandbar_root):
                return project
            break
    return _INSTALLED


def project_at(root: Path) -> Project | None:
    """Returns the project in a folder that has a dbt_project.yml, or None if it has nothing to do with Sandbar."""
    if root == paths.PROJECT:
        return _INSTALLED
    settings = _read_settings(root / "dbt_project.yml")
    if settings.get("name") == PACKAGE_NAME:
        is_a_clone = (root / "models_sql").is_dir()
        return Project(root=root, sandbar_root=root) if is_a_clone else None
    if settings.get("profile") == PACKAGE_NAME or PACKAGE_NAME in (settings.get("vars") or {}):
        return Project(root=root, sandbar_root=paths.PROJECT, settings=settings)
    return None


@cache
def holds_other_python(clone: Path) -> bool:
    """Whether a clone's Python differs from the installed Python, which its SQL may then not fit."""
    package = clone / "src" / "sandbar"
    if package == paths.PACKAGE or not package.is_dir():
        return False
    for path in package.rglob("*.py"):
        installed = paths.PACKAGE / path.relative_to(package)
        # Lines are compared, since git may have changed their ends.
        if not installed.is_file() or installed.read_bytes().splitlines() != path.read_bytes().splitlines():
            return True
    return False


def _read_settings(file: Path) -> dict[str, Any]:
    try:
        settings = yaml.safe_load(file.read_bytes())
    except yaml.YAMLError as error:
        raise SettingsError(f"{file} is not valid YAML: {error}") from None
    return settings if isinstance(settings, dict) else {}
