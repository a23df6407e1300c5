"""pydantic's complaints about settings, in the user's terms."""

import re
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from sandbar.errors import nearest
from sandbar.survey.fields import FIELDS, UNITS


def location_of(problem: Any) -> tuple[str, ...]:
    return tuple(str(part) for part in problem["loc"] if part != "[key]")


def describe(problem: Any, kind: type[BaseModel]) -> str:
    location = list(location_of(problem))
    key, given = ".".join(location), problem["input"]
    if problem["type"] == "extra_forbidden":
        return f"{key}: unknown key; the nearest valid one is {nearest(location[-1], _keys_at(kind, location[:-1]))}"
    if problem["type"] == "literal_error":
        valid = re.findall(r"'([^']*)'", problem["ctx"]["expected"])
        if location[-1] == "unit" and location[1] == "columns":
            field = FIELDS[location[0]].get(location[2])
            valid = [unit for unit in valid if field and UNITS[unit][0] == field.dimension] or ["none"]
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
