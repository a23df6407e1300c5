"""This module words what is wrong with a key of the settings, and suggests the nearest valid spelling.

A problem is one entry of pydantic's `ValidationError.errors()`.
"""

import re
from collections.abc import Collection, Sequence
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from sandbar.errors import SettingsError, nearest
from sandbar.survey.fields import FIELDS, UNITS


def check_known(key: str, name: str, known: Collection[str]) -> None:
    """Refuses a name that is not among the known ones. `key` says where in the settings it was written."""
    if name not in known:
        raise SettingsError(f"{key}: '{name}' is not known here; the nearest is {nearest(name, known)}")


def location_of(problem: Any) -> tuple[str, ...]:
    """Returns the keys that lead to a problem, such as `("rules", "soak", "max")`."""
    # pydantic adds "[key]" when the fault is in a mapping's key and not in its value.
    return tuple(str(part) for part in problem["loc"] if part != "[key]")


def describe(problem: Any, settings_type: Any) -> str:
    """Returns a problem as `key: what is wrong`. `settings_type` is the type that pydantic validated against."""
    location = location_of(problem)
    key = ".".join(location)
    return f"{key}: {_explain(problem, location, settings_type)}"


def _explain(problem: Any, location: Sequence[str], settings_type: Any) -> str:
    problem_type = problem["type"]
    value = problem["input"]
    if problem_type == "extra_forbidden":
        valid_keys = _valid_keys(settings_type, location[:-1])
        return f"unknown key; the nearest valid one is {nearest(location[-1], valid_keys)}"
    if problem_type == "literal_error":
        choices = _valid_choices(problem, location)
        return f"'{value}' is not valid; the nearest is {nearest(str(value), choices)} (of {', '.join(choices)})"
    if problem_type == "missing":
        return "this key is required"
    if problem_type in ("model_type", "dict_type"):
        return "must hold keys and values"
    if problem_type == "value_error":
        # One of our own validators raised this, so it is already worded for the user.
        return str(problem["ctx"]["error"])

    message = problem["msg"].lower()
    if isinstance(value, str):
        return f"{message}, not '{value}'"
    return message


def _valid_choices(problem: Any, location: Sequence[str]) -> list[str]:
    """Returns the values that a key can take. For a standard field's unit, they are those of its dimension."""
    choices = re.findall(r"'([^']*)'", problem["ctx"]["expected"])
    is_unit_of_field = location[-1] == "unit" and location[1] == "columns"
    if not is_unit_of_field:
        return choices

    table = location[0]
    field = FIELDS[table].get(location[2])
    if field is None or field.dimension is None:
        return ["none"]
    return [unit for unit in choices if UNITS[unit].dimension == field.dimension]


def _valid_keys(settings_type: Any, location: Sequence[str]) -> list[str]:
    """Returns the keys that are allowed at a location, by following the type annotations down to it."""
    annotation = settings_type
    for key in location:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            annotation = annotation.model_fields[key].annotation
        else:
            # From `dict[str, Rule]` or `list[Join]`, step to the type of the items.
            annotation = get_args(annotation)[-1]
        if get_origin(annotation) not in (None, dict, list):
            # From `Table | None`, step to `Table`.
            annotation = get_args(annotation)[0]
    return [field.alias or name for name, field in annotation.model_fields.items()]
