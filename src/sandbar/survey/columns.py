"""What a survey's mapping implies: the type of each value, and the columns that rules and factors can use."""

import re
from dataclasses import replace

from sandbar.errors import SettingsError
from sandbar.survey.fields import FIELDS, SET_COLUMNS, Field
from sandbar.survey.formulas import REPLACEABLE, Program, program_of
from sandbar.survey.schema import Index, Survey
from sandbar.survey.tables import Column

NUMBER_FORMATS = ["decimal_point", "decimal_comma"]
ANGLE_FORMATS = ["ddmm", "degrees_minutes"]
SERIAL_FORMATS = ["excel", "sas"]


def set_columns(survey: Survey) -> dict[str, str]:
    """Each column that a rule or a factor can name, and whether it is a number or text."""
    mapped = {*survey.sets.columns, *survey.catches.columns, "set_id"}
    columns = {
        name: "text" if name == "set_id" else "number"
        for name, mappings in SET_COLUMNS.items()
        if any(fields <= mapped for fields in mappings) or name in survey.sets.formulas
    }
    return columns | attribute_types(survey)


def domain_columns(survey: Survey) -> set[str]:
    """The columns of the sets that the domain has too."""
    if not survey.domain:
        return set()
    program = table_program(survey, "domain")
    return {*program.columns, *program.attributes, *(each.name for each in program.formulas)} - {"area"} | {
        *attribute_types(survey, "domain")
    }


def position_columns(survey: Survey, index: Index) -> list[str]:
    """Those that place a spatial index's sets, if the sets and any domain have them."""
    known = set_columns(survey).keys() & (domain_columns(survey) if survey.domain else set_columns(survey))
    pairs = [["x_km", "y_km"], ["latitude", "longitude"]][: 1 if index.spatial and index.spatial.mesh else 2]
    return next((pair for pair in pairs if index.spatial and known >= set(pair)), [])


def attribute_types(survey: Survey, table: str = "sets") -> dict[str, str]:
    """Of all that a table's rows hold under `attributes`, the results of formulas included."""
    program = table_program(survey, table)
    computed = {each.name: each.value_type for each in program.formulas if each.name not in REPLACEABLE[table]}
    return program.attributes | computed | (survey.derived if table == "sets" else {})


def table_program(survey: Survey, table: str) -> Program:
    spec = survey.tables()[table]
    # The domain's values are the sets' own, at other places.
    of_sets = attribute_types(survey) if table == "domain" else {}
    numeric = _used_as_numbers(survey) - spec.formulas.keys() if table == "sets" else set()
    declared = {
        name: _type_of(column, name in numeric) or of_sets.get(name) for name, column in spec.attributes.items()
    }
    return program_of(survey, table, declared)


def _type_of(spec: Column, is_used_as_number: bool) -> str | None:
    is_measured = spec.unit or spec.min is not None or spec.max is not None or spec.combine in ("sum", "mean")
    is_number = is_used_as_number or is_measured or spec.blank == "zero" or spec.format in NUMBER_FORMATS
    return spec.type or ("number" if is_number else "text" if spec.codes else None)


def _used_as_numbers(survey: Survey) -> set[str]:
    indices = survey.indices.values()
    rules = [*survey.rules.values(), *(rule for index in indices for rule in index.rules.values())]
    factors = [(name, factor) for index in indices for name, factor in index.factors.items()]
    return (
        {rule.column for rule in rules if rule.has_bounds}
        | {factor.column or name for name, factor in factors if factor.breaks or factor.type == "continuous"}
        | {index.cpue.effort for index in indices}
    )


def field_of(survey: Survey, table: str, field: str) -> Field:
    """A standard field or an attribute, with the survey's own limits and codes applied."""
    spec = survey.columns_of(table)[field]
    if field.startswith("attributes."):
        base = Field(table_program(survey, table).attributes[field.removeprefix("attributes.")])  # type: ignore[arg-type]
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
        if spec.format not in NUMBER_FORMATS + ANGLE_FORMATS:
            raise SettingsError(
                f"a number's format is {' or '.join(NUMBER_FORMATS)}; a position's, also {' or '.join(ANGLE_FORMATS)}"
            )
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
