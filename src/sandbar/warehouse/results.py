"""What a version stores. A result is declared once, in the YAML of the `indices` model that shows it."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import yaml

from sandbar import paths

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class Result:
    """A list of rows, held in one column of a history table."""

    name: str
    stored_in: str
    is_from_fit: bool  # then it is the attribute of that name of an IndexFit
    types: dict[str, str]  # of the stored columns, which are those with a `data_type`


@dataclass(frozen=True)
class Declaration:
    """What a model's YAML says of it."""

    tags: list[str]
    meta: dict[str, Any]
    columns: dict[str, str | None]  # with their `data_type`


@cache
def declared_models() -> dict[str, Declaration]:
    """The models of `indices`, and those of the programs."""
    models = {}
    for path in sorted([*(paths.MODELS / "indices").rglob("*.yml"), *paths.PROGRAMS.rglob("summaries_*.yml")]):
        for model in yaml.load(path.read_bytes(), _LOADER).get("models", []):
            config = model.get("config", {})
            columns = {each["name"]: each.get("data_type") for each in model["columns"]}
            models[model["name"]] = Declaration(config.get("tags", []), config.get("meta", {}), columns)
    return models


@cache
def declared_results() -> dict[str, Result]:
    results = {}
    for model, declared in declared_models().items():
        if stored_in := declared.meta.get("stored_in"):
            name, types = model.removeprefix("indices_"), {key: kind for key, kind in declared.columns.items() if kind}
            results[name] = Result(name, stored_in, declared.meta.get("from_fit", False), types)
    return results
