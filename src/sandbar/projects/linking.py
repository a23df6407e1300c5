"""Shows the installed Sandbar to a user's project as a dbt package.

dbt loads every folder in `dbt_packages/`. A link there, renewed on each run and ignored by git, means that the
project holds no copy of Sandbar and no path of one machine, and that `pip install -U` upgrades it.
"""

import shutil
import sys
from pathlib import Path

from sandbar.projects.project import PACKAGE_NAME, Project

# All that dbt reads of a package.
_PARTS = ["dbt_project.yml", ".dbtignore", "dbt_project", "models_sql", "python_models", "tests/dbt"]


def link_package(project: Project) -> None:
    """Points `dbt_packages/sandbar` at the installed Sandbar."""
    link = project.root / project.settings.get("packages-install-path", "dbt_packages") / PACKAGE_NAME
    if link.resolve() == project.sandbar_root:
        return
    link.parent.mkdir(parents=True, exist_ok=True)
    _remove(link)
    try:
        _make_link(link, project.sandbar_root)
    except OSError:
        # Some network drives have no links. A copy does as well there, since it is made again on each run.
        _copy_package(project.sandbar_root, link)


def _remove(link: Path) -> None:
    """Removes an earlier link or copy, and never what a link points at."""
    try:
        link.unlink(missing_ok=True)
    except OSError:
        shutil.rmtree(link)


def _make_link(link: Path, target: Path) -> None:
    if sys.platform == "win32":
        # A junction needs no administrator's rights, and a symbolic link does.
        import _winapi

        _winapi.CreateJunction(str(target), str(link))
    else:
        link.symlink_to(target, target_is_directory=True)


def _copy_package(source: Path, copy: Path) -> None:
    copy.mkdir()
    for part in _PARTS:
        if (source / part).is_dir():
            shutil.copytree(source / part, copy / part)
        else:
            shutil.copyfile(source / part, copy / part)
