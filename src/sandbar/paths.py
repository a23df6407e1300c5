"""Where the installed Sandbar keeps its files, and hashes of files. `sandbar.projects` says which project is in use."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from sandbar.errors import InputError

PACKAGE = Path(__file__).resolve().parent

# A wheel carries the dbt project inside the package. An editable install has it at the root of the checkout.
_CHECKOUT = PACKAGE.parents[1]
_IS_EDITABLE = (_CHECKOUT / "src" / "sandbar") == PACKAGE
PROJECT = _CHECKOUT if _IS_EDITABLE else PACKAGE / "project"

SEEDS = PROJECT / "dbt_project" / "seeds"
EXAMPLE_DATA = PROJECT / "example" / "data"
TEMPLATE = PROJECT / "warehouse.duckdb.template"


def existing_data_folder(data: Path) -> Path:
    """Returns the folder, or says that there is none of that name."""
    if not data.is_dir():
        raise InputError(
            f"The data folder '{data}' does not exist. Correct SANDBAR_DATA or --data, or make one with `sandbar init`."
        )
    return data


def work_folder(warehouse: Path) -> Path:
    """Returns the folder beside a warehouse in which `sandbar` keeps dbt's files and its own."""
    return warehouse.resolve().parent / ".sandbar"


def files_digest(files_and_folders: Iterable[Path]) -> str:
    """Returns one hash of the names and contents of some files, and of all the files under some folders."""
    digest = hashlib.sha256()
    for top in files_and_folders:
        for path in _files_under(top):
            with path.open("rb") as file:
                content_hash = hashlib.file_digest(file, "sha256").digest()
            digest.update(bytes(path.relative_to(top.parent)) + content_hash)
    return digest.hexdigest()


def _files_under(top: Path) -> list[Path]:
    candidates = sorted(top.rglob("*")) if top.is_dir() else [top]
    return [path for path in candidates if path.is_file() and "__pycache__" not in path.parts]
