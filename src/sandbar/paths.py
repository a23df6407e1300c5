"""Where the dbt project, the example and the user's warehouse are."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from sandbar.errors import InputError

PACKAGE = Path(__file__).resolve().parent

# A wheel carries the project inside the package. A checkout has it at the root, and is preferred so
# that an editable install sees edits.
_CHECKOUT = PACKAGE.parents[1]
PROJECT = _CHECKOUT if (_CHECKOUT / "src" / "sandbar") == PACKAGE else PACKAGE / "project"

MODELS = PROJECT / "models_sql"
PROGRAMS = MODELS / "programs"
SEEDS = PROJECT / "dbt_project" / "seeds"
EXAMPLE_DATA = PROJECT / "example" / "data"
EXPECTATIONS = PROJECT / "expectations"
TEMPLATE = PROJECT / "warehouse.duckdb.template"


def data_folder() -> Path | None:
    """The user's data folder, or None if they have named none."""
    named = os.environ.get("SANDBAR_DATA")
    return Path(named).expanduser() if named else None


def existing_data_folder(data: Path) -> Path:
    if not data.is_dir():
        raise InputError(
            f"The data folder '{data}' does not exist. Correct SANDBAR_DATA or --data, or make one with `sandbar init`."
        )
    return data


def default_warehouse() -> Path:
    return Path(os.environ.get("SANDBAR_WAREHOUSE") or "warehouse.duckdb")


def work_folder(warehouse: Path) -> Path:
    """Where `sandbar` keeps dbt's files and its own."""
    return warehouse.resolve().parent / ".sandbar"


def project_digest(project: Path) -> str:
    parts = ["dbt_project.yml", "profiles.yml", "dbt_project", "models_sql", "python_models", "tests/dbt"]
    return files_digest(project / part for part in parts)


def files_digest(places: Iterable[Path]) -> str:
    """A hash of the names and contents of some files, and of those under some folders."""
    digest = hashlib.sha256()
    for place in places:
        for path in sorted(place.rglob("*")) if place.is_dir() else [place]:
            if path.is_file() and "__pycache__" not in path.parts:
                with path.open("rb") as file:
                    content = hashlib.file_digest(file, "sha256").digest()
                digest.update(bytes(path.relative_to(place.parent)) + content)
    return digest.hexdigest()
