"""What a survey's mapping implies: the type of each value, and the columns that rules and factors can use."""

import re
from dataclasses import replace

from sandbar.errors import SettingsError
from sandbar.survey.fields import FIELDS, SET_COLUMNS, Field
from sandbar.survey.schema import Column, Survey

NUMBER_FORMATS = ["decimal_point", "decimal_comma"]
SERIAL_FORMATS = ["excel", "sas"]


def set_columns(survey: Survey) -> dict[str, str]:
    """Each column that a rule or a factor can name, and whether it is a number or text."""
    mapped = {*survey.sets.columns, *survey.catches.columns}
    columns = {
        name: "text" if name == "set_id" else "number"
        for name, mappings in SET_COLUMNS.items()
        if any(fields <= mapped for fields in mappings)
    }
    return columns | attribute_types(survey)


def attribute_types(survey: Survey) -> dict[str, str]:
    """Of all that core.sets holds under `attributes`."""
    return {name: attribute_type(survey, name) for name in survey.sets.attributes} | survey.derived


def attribute_type(survey: Survey, name: str) -> str:
    """As declared, or else a number if anything does arithmetic on it."""
    spec = survey.sets.attributes[name]
    if spec.type:
        return spec.type
    rules = [
        *survey.rules.values(),
        *(rule for index in survey.indices.values() for rule in index.rules.values()),
    ]
    numeric = {rule.column for rule in rules if rule.has_bounds} | {
        factor.column or factor_name
        for index in survey.indices.values()
        for factor_name, factor in index.factors.items()
        if factor.breaks or factor.type == "continuous"
    }
    is_measured = spec.unit or spec.min is not None or spec.max is not None
    return "number" if name in numeric or is_measured else "text"


def field_of(survey: Survey, table: str, field: str) -> Field:
    """A standard field or an attribute, with the survey's own limits and codes applied."""
    spec = survey.columns_of(table)[field]
    if field.startswith("attributes."):
        base = Field(attribute_type(survey, field.removeprefix("attributes.")))  # type: ignore[arg-type]
    else:
        base = FIELDS[table][field]
    if base.value_type == "whole_number" and spec.type == "number" and field == "count":
        base = replace(base, value_type="number")
    return replace(
        base,
        min=base.min if spec.min is None else spec.min,
        max=base.max if spec.max is None else spec.max,
        codes=(base.codes or {}) | spec.codes,
    )


def value_format(spec: Column, value_type: str) -> str | None:
    """A number's decimal mark, or a date's order (`dmy`, `mdy`, `ymd`) or day zero (`excel`, `sas`)."""
    if spec.format is None:
        return None
    if value_type.endswith("number"):
        if spec.format not in NUMBER_FORMATS:
            raise SettingsError(f"a number's format is {' or '.join(NUMBER_FORMATS)}")
        return spec.format
    if value_type not in ("date", "timestamp"):
        raise SettingsError("only numbers and dates take a format")
    if spec.format in SERIAL_FORMATS:
        return spec.format
    if "%" in spec.format:
        pattern = spec.format.replace("%F", "%Y%m%d").replace("%D", "%m%d%y")
        letters = "".join(re.findall(r"%-?([demYybB])", pattern)).lower().translate(str.maketrans("eb", "dm"))
    else:
        letters = re.sub(r"[^dmy]", "", spec.format.lower().split("h")[0])
    order = "".join(dict.fromkeys(letters))
    if order not in ("dmy", "mdy", "ymd"):
        raise SettingsError(f"'{spec.format}' is not a date format such as '%d/%m/%Y', mdy, excel or sas")
    return order
