"""Reads a user's suite, and refuses whatever Great Expectations would misread or pass over."""

from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from sandbar.errors import Faults, SettingsError, nearest
from sandbar.pipeline.quality.validator import Configuration, Validator
from sandbar.reading.delimited import open_text
from sandbar.survey.yaml_files import read_yaml
from sandbar.words import listed

SEVERITIES = ("critical", "warning", "info")

_KEYS = ("type", "kwargs", "meta", "severity", "description", "notes", "id")
_COLUMN_KEYS = ("column", "column_A", "column_B", "column_list")
_EXAMPLE = "`- {type: expect_column_values_to_not_be_null, kwargs: {column: depth_m}}`"


@dataclass(frozen=True)
class UserExpectation:
    # Its `meta.rule`, or else its type and column.
    name: str
    # The file and line.
    location: str
    severity: str
    configuration: Configuration


def read_suite(file: Path, sets: pd.DataFrame, validator: Validator, faults: Faults) -> list[UserExpectation]:
    """Returns the sound expectations of a file, and notes the faults of the rest."""
    entries = []
    with faults.collecting(file):
        entries = _entries_of(file)
    expectations = []
    for line, entry, entry_as_text in entries:
        with faults.collecting(f"{file}, line {line}"):
            configuration = _configuration_of(entry, entry_as_text, sets, validator)
            expectation = UserExpectation(
                name=_name_of(entry),
                location=f"{file.name}, line {line}",
                severity=configuration["severity"],
                configuration=configuration,
            )
            expectations.append(expectation)
    return expectations


def _entries_of(file: Path) -> list[tuple[int, Any, Any]]:
    """Returns each expectation's line, its values as YAML types them, and its values as they were written."""
    as_text = read_yaml(file)
    if not as_text or (as_text.keys() == {"expectations"} and not as_text["expectations"]):
        return []
    if not isinstance(as_text.get("expectations"), list):
        raise SettingsError(f"the file needs the key `expectations`, with a list such as {_EXAMPLE}")
    with open_text(file.read_bytes()) as stream:
        text = stream.read()
    try:
        typed = yaml.safe_load(text)
    except ValueError as error:
        raise SettingsError(f"a date is not valid: {error}") from None
    document: Any = yaml.compose(text, yaml.SafeLoader)
    [list_node] = [value for key, value in document.value if key.value == "expectations"]
    lines = [node.start_mark.line + 1 for node in list_node.value]
    return list(zip(lines, typed["expectations"], as_text["expectations"], strict=True))


def _configuration_of(entry: Any, entry_as_text: Any, sets: pd.DataFrame, validator: Validator) -> Configuration:
    _check_layout(entry, validator)
    kwargs = dict(entry.get("kwargs") or {})
    # Great Expectations takes the severity in either place.
    severity = str(entry.get("severity", kwargs.pop("severity", "critical"))).lower()
    if severity not in SEVERITIES:
        raise SettingsError(f"severity: '{severity}' is not {listed(SEVERITIES, 'or')}")
    _check_columns(entry["type"], kwargs, sets)

    column = sets.get(kwargs.get("column", ""))
    if column is not None and pd.api.types.is_string_dtype(column.dropna()) and "value_set" in kwargs:
        # YAML would turn the codes NO and 054 into false and 44, which no set has.
        kwargs["value_set"] = entry_as_text["kwargs"]["value_set"]
    configuration = {
        "type": entry["type"],
        "kwargs": {key: _with_times(value) for key, value in kwargs.items()},
        "severity": severity,
        "description": entry.get("description"),
    }
    try:
        validator.expectation(configuration)
    except Exception as error:  # It raises errors of its own, of pydantic's and of Python's.
        raise SettingsError(f"Great Expectations refuses these kwargs: {' '.join(str(error).split())}") from None
    return configuration


def _check_layout(entry: Any, validator: Validator) -> None:
    if not isinstance(entry, dict) or not isinstance(entry.get("type"), str):
        raise SettingsError(f"an expectation needs a `type`, as in {_EXAMPLE}")
    for key in entry:
        if key not in _KEYS:
            raise SettingsError(f"'{key}' goes under `kwargs`; an expectation's own keys are {listed(_KEYS[:5])}")
    for key in ("kwargs", "meta"):
        if not isinstance(entry.get(key) or {}, dict):
            raise SettingsError(f"{key}: must hold keys and their values")
    known_types = validator.known_types()
    if entry["type"] not in known_types:
        raise SettingsError(
            f"Great Expectations has no '{entry['type']}'; the nearest is {nearest(entry['type'], known_types)}"
        )


def _check_columns(expectation_type: str, kwargs: dict[str, Any], sets: pd.DataFrame) -> None:
    """Refuses a column that the sets lack, unless the expectation is that they have it."""
    if expectation_type == "expect_column_to_exist" or expectation_type.startswith("expect_table_columns"):
        return
    for name in _columns_named_in(kwargs):
        if name not in sets:
            raise SettingsError(
                f"the sets have no column '{name}'; the nearest is {nearest(name, sets.columns)}. "
                f"They have {listed(sets.columns)}"
            )


def _columns_named_in(kwargs: dict[str, Any]) -> list[str]:
    names = []
    for key in _COLUMN_KEYS:
        if isinstance(kwargs.get(key), list):
            names += kwargs[key]
        elif key in kwargs:
            names.append(kwargs[key])
    return [str(name) for name in names]


def _with_times(value: Any) -> Any:
    """pandas holds a date as a time, and refuses to compare it with a bare date."""
    if isinstance(value, list):
        return [_with_times(item) for item in value]
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time())
    return value


def _name_of(entry: dict[str, Any]) -> str:
    rule = (entry.get("meta") or {}).get("rule")
    if rule:
        return str(rule)
    columns = _columns_named_in(entry.get("kwargs") or {})
    return f"{entry['type']}({', '.join(columns)})" if columns else entry["type"]
