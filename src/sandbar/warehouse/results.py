"""What a version stores. A result is declared once, in the YAML of the `indices` model that shows it."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from sandbar.projects import current_project

# The C loader is ten times as fast, where PyYAML was built with it.
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class Result:
    """A table of results, which a version holds as a list of rows in one column of a history table."""

    name: str
    # The history tables: `versions`, `combinations` or both.
    stored_in: list[str]
    # If so, it is the IndexFit's attribute of the same name.
    is_from_fit: bool
    # The SQL type of each stored column. The stored columns are those that have a `data_type`.
    types: dict[str, str]


@dataclass(frozen=True)
class Declaration:
    """What a model's YAML says of it."""

    tags: list[str]
    meta: dict[str, Any]
    # The `data_type` of each column, where it has one.
    columns: dict[str, str | None]


def declared_models() -> dict[str, Declaration]:
    """Returns the declarations of the `indices` models, and of the programs' summaries."""
    return _declared_models(current_project().built_in_folder("models_sql"))


def declared_results() -> dict[str, Result]:
    return _declared_results(current_project().built_in_folder("models_sql"))


@cache
def _declared_models(models_folder: Path) -> dict[str, Declaration]:
    files = [*models_folder.glob("indices/**/*.yml"), *models_folder.glob("programs/**/summaries_*.yml")]
    declarations = {}
    for file in sorted(files):
        for model in yaml.load(file.read_bytes(), _LOADER).get("models", []):
            config = model.get("config", {})
            declarations[model["name"]] = Declaration(
                tags=config.get("tags", []),
                meta=config.get("meta", {}),
                columns={column["name"]: column.get("data_type") for column in model["columns"]},
            )
    return declarations


@cache
def _declared_results(models_folder: Path) -> dict[str, Result]:
    results = {}
    for model, declaration in _declared_models(models_folder).items():
        if "stored_in" not in declaration.meta:
            continue
        name = model.removeprefix("indices_")
        stored_in = declaration.meta["stored_in"]
        results[name] = Result(
            name=name,
            stored_in=[stored_in] if isinstance(stored_in, str) else stored_in,
            is_from_fit=declaration.meta.get("from_fit", False),
            types={column: data_type for column, data_type in declaration.columns.items() if data_type},
        )
    return results
