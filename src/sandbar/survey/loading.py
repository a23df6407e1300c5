"""Reads survey.yml, lays it over a built-in one, and words what is wrong with it."""

import re
import runpy
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, get_args, get_origin

import yaml
from pydantic import BaseModel, ValidationError

from sandbar import paths
from sandbar.errors import SettingsError, nearest
from sandbar.reading.delimited import open_text
from sandbar.survey.consistency import check_survey
from sandbar.survey.fields import UNITS
from sandbar.survey.schema import Survey

MAX_BYTES = 1_000_000
SECTIONS = {"rules", "attributes", "factors", "indices", "missing", "presence", "positive", "cpue"}
RIVAL_BOUNDS = {"min": "above", "above": "min", "max": "below", "below": "max"}


class _TextLoader(yaml.SafeLoader):
    """Keeps every scalar as text, so that the codes NO and 054 do not become false and 44."""

    yaml_implicit_resolvers: ClassVar[Any] = {  # type: ignore[misc]
        first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise yaml.MarkedYAMLError(problem="put text with braces in quotes", problem_mark=key.start_mark)
            if key.value in seen:
                raise yaml.MarkedYAMLError(problem=f"'{key.value}' is given twice", problem_mark=key.start_mark)
            seen.add(key.value)
        return node


def built_in_ids() -> list[str]:
    return sorted(path.parent.name for path in paths.PROGRAMS.glob("*/survey.yml"))


@cache
def survey_class(survey_id: str) -> type[Survey]:
    own = paths.PROGRAMS / survey_id / "settings.py"
    return runpy.run_path(str(own))["Program"] if survey_id in built_in_ids() and own.is_file() else Survey


def load_survey(survey_id: str, own_file: Path | None = None) -> Survey:
    """A user's survey, a built-in one, or a built-in one with the user's overrides."""
    built_in = paths.PROGRAMS / survey_id / "survey.yml"
    base, kind = _read_yaml(built_in) if survey_id in built_in_ids() else {}, survey_class(survey_id)
    try:
        own = _read_yaml(own_file) if own_file else {}
        if "derived" in own:
            raise SettingsError("derived: this key belongs to a built-in survey's own SQL")
        try:
            survey = kind.model_validate(_overlay(base, own, ()))
        except ValidationError as error:
            raise SettingsError("\n  ".join(_describe(problem, kind) for problem in error.errors()[:20])) from None
        check_survey(survey)
    except SettingsError as error:
        raise SettingsError(f"{own_file or built_in}: {error}") from None
    return survey


def _read_yaml(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_BYTES:
        raise SettingsError(f"the file is over the limit of {MAX_BYTES:,} bytes")
    try:
        with open_text(path) as text:
            content = yaml.load(text.read(), _TextLoader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise SettingsError(f"{line}not valid YAML: {error.problem}") from None
    except UnicodeDecodeError:
        raise SettingsError("the text is not UTF-8, UTF-16 or Windows-1252; save the file as UTF-8") from None
    except yaml.YAMLError as error:
        raise SettingsError(f"not valid YAML: {error}") from None
    if not isinstance(content, dict | None):
        raise SettingsError("the file must hold keys, such as sets, catches and indices")
    return content or {}


def _overlay(base: dict[str, Any], own: dict[str, Any], where: tuple[str, ...]) -> dict[str, Any]:
    """Key by key: a mapping merges, null removes, and anything else replaces."""
    if len(where) > 6:
        raise SettingsError(f"{'.'.join(where)}: nested too deeply")
    merged = {key: value for key, value in base.items() if own.get(RIVAL_BOUNDS.get(key, "")) is None}
    for key, value in own.items():
        inherited = merged.get(key)
        if value is None and (key in base or key in SECTIONS):
            merged.pop(key, None)
        elif isinstance(inherited, dict) and where[-1:] in (("columns",), ("attributes",)):
            merged[key] = _overlay_column(inherited, value, (*where, key))
        elif isinstance(value, dict):
            merged[key] = _overlay(inherited if isinstance(inherited, dict) else {}, value, (*where, key))
        else:
            merged[key] = value
    return merged


def _overlay_column(base: dict[str, Any], own: Any, where: tuple[str, ...]) -> dict[str, Any]:
    own = own if isinstance(own, dict) else {"column": own}
    if own.get("column", base["column"]) != base["column"]:
        if "unit" in base and UNITS[base["unit"]][1] != 1 and "unit" not in own:
            raise SettingsError(
                f"{'.'.join(where)}: the built-in column is in {base['unit']}; say which unit yours is in, "
                "as {column: ..., unit: ...}"
            )
        base = {key: value for key, value in base.items() if key not in ("aliases", "optional")}
    return _overlay(base, own, where)


def _describe(problem: Any, kind: type[Survey]) -> str:
    location = [str(part) for part in problem["loc"] if part != "[key]"]
    key, given = ".".join(location), problem["input"]
    if problem["type"] == "extra_forbidden":
        return f"{key}: unknown key; the nearest valid one is {nearest(location[-1], _keys_at(kind, location[:-1]))}"
    if problem["type"] == "literal_error":
        valid = re.findall(r"'([^']*)'", problem["ctx"]["expected"])
        return f"{key}: '{given}' is not valid; the nearest is {nearest(str(given), valid)} (of {', '.join(valid)})"
    if problem["type"] == "missing":
        return f"{key}: this key is required"
    if problem["type"] in ("model_type", "dict_type"):
        return f"{key}: must hold keys and values"
    if problem["type"] == "value_error":
        return f"{key}: {problem['ctx']['error']}"
    return f"{key}: {problem['msg'].lower()}" + (f", not '{given}'" if isinstance(given, str) else "")


def _keys_at(kind: Any, location: list[str]) -> list[str]:
    for part in location:
        is_model = isinstance(kind, type) and issubclass(kind, BaseModel)
        kind = kind.model_fields[part].annotation if is_model else get_args(kind)[-1]
        if get_origin(kind) not in (None, dict, list):
            kind = get_args(kind)[0]
    return [field.alias or name for name, field in kind.model_fields.items()]
