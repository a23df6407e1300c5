"""This module works out the type of each value that a survey maps, and the columns that rules and factors can use."""

import re
from dataclasses import replace
from typing import NamedTuple, cast

from sandbar.errors import SettingsError
from sandbar.reading.header import header_key
from sandbar.survey.fields import (
    ATTRIBUTE_PREFIX,
    FIELDS,
    SET_COLUMNS,
    SET_TABLES,
    Field,
    ValueType,
    supplies_set_column,
)
from sandbar.survey.formulas import REPLACEABLE, TableFormulas, resolve_formulas
from sandbar.survey.schema import Index, Survey
from sandbar.survey.tables import Column, Table

NUMBER_FORMATS = ["decimal_point", "decimal_comma"]
ANGLE_FORMATS = ["ddmm", "degrees_minutes"]
# These write a date as a number of days since the program's own day zero.
SERIAL_DATE_FORMATS = ["excel", "sas"]
DATE_ORDERS = ["dmy", "mdy", "ymd"]

# This finds the word in `Set date`, `SET_DATE` and `eventDate`, and not in `Validated`.
_WORD_DATE = re.compile(r"(?<![A-Za-z])(?i:date)|Date")

# The part of a date, day, month or year, that each directive of strftime stands for.
_DATE_PART_OF_DIRECTIVE = {"d": "d", "e": "d", "m": "m", "b": "m", "B": "m", "y": "y", "Y": "y"}


def set_columns(survey: Survey) -> dict[str, str]:
    """Returns the type of each column of the sets that a rule or a factor can name."""
    mapped_fields = {*survey.sets.columns, *survey.catches.columns, "set_id"}
    types = {}
    for name in SET_COLUMNS:
        if supplies_set_column(mapped_fields, name) or name in survey.sets.formulas:
            types[name] = "text" if name == "set_id" else "number"
    types.update(attribute_types(survey))
    return types


def domain_columns(survey: Survey) -> set[str]:
    """Returns the columns that describe the domain's cells, other than their area."""
    if not survey.domain:
        return set()
    program = table_formulas(survey, "domain")
    names = set(program.columns)
    names.update(formula.name for formula in program.formulas)
    names.discard("area")
    names.update(attribute_types(survey, "domain"))
    return names


def position_columns(survey: Survey, index: Index) -> list[str]:
    """Returns the two columns that give the positions of a spatial index's sets, and of its domain's cells.

    The list is empty if the index is not spatial, or if the sets and the domain share no such pair.
    """
    if not index.spatial:
        return []
    available = set(set_columns(survey))
    if survey.domain:
        available &= domain_columns(survey)
    if available >= {"x_km", "y_km"}:
        return ["x_km", "y_km"]
    # A user's own mesh is in kilometres, in a projection that we do not know, so degrees cannot be placed on it.
    if available >= {"latitude", "longitude"} and not index.spatial.mesh:
        return ["latitude", "longitude"]
    return []


def attribute_types(survey: Survey, table: str = "sets") -> dict[str, str]:
    """Returns the type of each attribute of a table, whether it is read, or worked out by a formula or by SQL."""
    program = table_formulas(survey, table)
    types = dict(program.attributes)
    for formula in program.formulas:
        if formula.name not in REPLACEABLE[table]:
            types[formula.name] = formula.value_type
    if table == "sets":
        types.update(survey.derived)
    return types


def table_formulas(survey: Survey, table: str) -> TableFormulas:
    """Returns a table's formulas in order, with the types of the columns and attributes that they can read."""
    table_settings = survey.tables()[table]

    used_as_numbers: set[str] = set()
    if table == "sets":
        # Where a formula replaces an attribute, the rules and factors see its result, and not the value read.
        used_as_numbers = _columns_used_as_numbers(survey) - table_settings.formulas.keys()

    # An attribute of the domain is the same quantity as the sets' attribute of that name.
    types_in_sets: dict[str, str] = {}
    if table == "domain":
        types_in_sets = attribute_types(survey)

    declared_types = {}
    for name, column in table_settings.attributes.items():
        implied_type = _implied_type(column, is_used_as_number=name in used_as_numbers)
        declared_types[name] = implied_type or types_in_sets.get(name)
    return resolve_formulas(survey, table, declared_types)


def _implied_type(column: Column, is_used_as_number: bool) -> str | None:
    """Returns the type that an attribute's settings state or imply, or None if they leave it open."""
    if column.type:
        return column.type
    has_key_of_a_number = (
        column.unit is not None
        or column.has_limits
        or column.combine in ("sum", "mean")
        or column.blank == "zero"
        or column.format in NUMBER_FORMATS
    )
    if is_used_as_number or has_key_of_a_number:
        return "number"
    if column.codes:
        return "text"
    return None


def _columns_used_as_numbers(survey: Survey) -> set[str]:
    """Returns the columns that are an effort, a continuous or banded factor, or the subject of a rule's bounds."""
    names = set()
    rules = list(survey.rules.values())
    for index in survey.indices.values():
        rules.extend(index.rules.values())
        names.add(index.cpue.effort)
        for name, factor in index.factors.items():
            if factor.breaks or factor.type == "continuous":
                names.add(factor.column or name)
    names.update(rule.column for rule in rules if rule.has_bounds)
    return names


def field_definition(survey: Survey, table: str, field: str) -> Field:
    """Returns the definition of a standard field or an attribute, with the survey's own limits and codes applied."""
    column = survey.columns_of(table)[field]
    if field.startswith(ATTRIBUTE_PREFIX):
        name = field.removeprefix(ATTRIBUTE_PREFIX)
        value_type = table_formulas(survey, table).attributes[name]
        definition = Field(cast(ValueType, value_type))
    else:
        definition = FIELDS[table][field]

    # A count is whole unless the user allows fractions with `type: number`.
    if field == "count" and column.type == "number":
        definition = replace(definition, value_type="number")
    if column.min is not None:
        definition = replace(definition, min=column.min)
    if column.max is not None:
        definition = replace(definition, max=column.max)
    codes = dict(definition.codes or {})
    codes.update(column.codes)
    return replace(definition, codes=codes)


def value_format(column: Column, value_type: str) -> str | None:
    """Returns a column's `format` as the SQL expects it, and refuses one that does not suit the type of its values.

    The format of a number is one of NUMBER_FORMATS or ANGLE_FORMATS, and that of a date is one of DATE_ORDERS or
    SERIAL_DATE_FORMATS. A key's format is that of the date in it.
    """
    if column.format is None:
        return None
    if value_type in ("number", "whole_number"):
        if column.format not in NUMBER_FORMATS + ANGLE_FORMATS:
            number_formats = " or ".join(NUMBER_FORMATS)
            angle_formats = " or ".join(ANGLE_FORMATS)
            raise SettingsError(f"a number's format is {number_formats}; a position's, also {angle_formats}")
        return column.format
    if value_type not in ("date", "timestamp", "key"):
        raise SettingsError("only numbers and dates take a format")
    if column.format in SERIAL_DATE_FORMATS:
        return column.format
    return _date_order(column.format)


def has_short_year(column: Column) -> bool:
    """Says whether a column's `format` has a year of two digits, as `%d-%m-%y` and `dd/mm/yy` do."""
    return re.search(r"%[yD]|(?i:(?<!y)yy(?!y))", column.format or "") is not None


class KeyDate(NamedTuple):
    """This says which part of a set's key is a date, counting from 1, and which column has that date's `format`."""

    part: int
    column: Column


def key_date(survey: Survey, table: str) -> KeyDate | None:
    """Returns the part of a table's `set_id` that is a date, if one is.

    A part is a date if any table maps its header as a date too, or has the word `date` in that header.
    """
    tables = [settings for name, settings in survey.tables().items() if name in SET_TABLES]
    key = survey.tables()[table].columns.get("set_id")
    if key is None:
        return None
    for index, header in enumerate(key.column):
        if any(_is_date_part(settings, index) for settings in tables):
            date_column = _date_column_under(survey.tables()[table], header)
            if key.format or date_column is None:
                return KeyDate(index + 1, key)
            return KeyDate(index + 1, date_column)
    return None


def _is_date_part(table: Table, index: int) -> bool:
    key = table.columns.get("set_id")
    if key is None or index >= len(key.column):
        return False
    header = key.column[index]
    if key.format and len(key.column) == 1:
        return True
    return _date_column_under(table, header) is not None or _WORD_DATE.search(header) is not None


def _date_column_under(table: Table, header: str) -> Column | None:
    """Returns a field or an attribute of the table that reads a date from this header."""
    columns = [column for field, column in table.columns.items() if field in ("date", "start", "end")]
    columns += [column for column in table.attributes.values() if column.type == "date"]
    for column in columns:
        if column.column and header_key(column.column[0]) == header_key(header):
            return column
    return None


def _date_order(date_format: str) -> str:
    """Returns the order of day, month and year in a format such as `%d/%m/%Y` or `dd/mm/yyyy hh:mm`."""
    if "%" in date_format:
        spelt_out = date_format.replace("%F", "%Y%m%d").replace("%D", "%m%d%y")
        directives = re.findall(r"%-?([demYybB])", spelt_out)
        parts = [_DATE_PART_OF_DIRECTIVE[directive] for directive in directives]
    else:
        # After the hours, an m stands for minutes.
        before_the_hours = date_format.lower().split("h")[0]
        parts = re.findall(r"[dmy]", before_the_hours)
    distinct_parts = dict.fromkeys(parts)
    order = "".join(distinct_parts)
    if order not in DATE_ORDERS:
        raise SettingsError(f"'{date_format}' is not a date format such as '%d/%m/%Y', mdy, excel or sas")
    return order
