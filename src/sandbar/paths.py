"""Where the dbt project, the example and the user's warehouse are."""

import os
from pathlib import Path

from sandbar.errors import InputError

_PACKAGE = Path(__file__).resolve().parent

# A wheel carries the project inside the package. A checkout has it at the root, and is preferred so
# that an editable install sees edits.
_CHECKOUT = _PACKAGE.parents[1]
PROJECT = _CHECKOUT if (_CHECKOUT / "src" / "sandbar") == _PACKAGE else _PACKAGE / "project"

BUILT_IN_SURVEYS = PROJECT / "dbt_project" / "surveys"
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
