"""Writes a new project for a user, from the files in `skeleton/`."""

import re
from importlib import resources
from pathlib import Path

from sandbar.errors import SandbarError
from sandbar.projects.project import PACKAGE_NAME

# Each file of the project, and its source. git and the wheel's builder would obey a skeleton named .gitignore.
_FILES = {
    "dbt_project.yml": "dbt_project.yml",
    "profiles.yml": "profiles.yml",
    "README.md": "README.md",
    ".gitignore": "gitignore",
    ".dbtignore": "dbtignore",
}
_ESSENTIAL_FILES = ("dbt_project.yml", "profiles.yml")
_IGNORE_FILES = (".gitignore", ".dbtignore")
_NAME_IN_SKELETON = "PROJECT_NAME"


def write_project(root: Path) -> None:
    """Makes a project in a folder, which may already hold data, a warehouse or a git repository."""
    for name in _ESSENTIAL_FILES:
        if (root / name).exists():
            raise SandbarError(f"{root} already has a {name}, and was left as it is. Name another folder.")
    for name in ("data", "models"):
        (root / name).mkdir(parents=True, exist_ok=True)
        # git keeps no empty folder.
        (root / name / ".gitkeep").touch()

    skeleton = resources.files("sandbar.projects") / "skeleton"
    for name, source in _FILES.items():
        text = (skeleton / source).read_text(encoding="utf-8").replace(_NAME_IN_SKELETON, _dbt_name(root))
        file = root / name
        if not file.exists():
            file.write_text(text, encoding="utf-8")
        elif name in _IGNORE_FILES:
            with file.open("a", encoding="utf-8") as existing:
                existing.write(f"\n{text}")


def _dbt_name(root: Path) -> str:
    """Returns the folder's name as a name that dbt accepts, and that no package has."""
    name = re.sub(r"[^a-z0-9]+", "_", root.resolve().name.lower()).strip("_")
    if len(name) < 2 or name[0].isdigit() or name == PACKAGE_NAME or name.startswith("dbt"):
        return f"my_{name or 'project'}"
    return name
