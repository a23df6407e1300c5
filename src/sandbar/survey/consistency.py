"""Checks of survey.yml that span several keys. Each message starts with the key at fault."""

from collections.abc import Iterable

from sandbar.errors import SettingsError, nearest
from sandbar.survey.columns import field_of, set_columns, value_format
from sandbar.survey.fields import FIELDS, SET_COLUMNS, UNITS
from sandbar.survey.schema import Column, Index, Rule, Survey

REQUIRED = {"sets": ["set_id"], "catches": ["set_id", "species"], "lengths": ["set_id", "species", "length"]}
RESERVED_FACTORS = {"year", "cpue", "effort", "set_id", "residual"}
RESERVED_RULES = {"one_row_per_set", "bad_row", "not_counted", "no_effort", "targeting"}


def check_survey(survey: Survey) -> None:
    for table in survey.tables():
        _check_table(survey, table)
    columns = set_columns(survey)
    if "year" not in columns:
        raise SettingsError("sets.columns: map one of year, date and start")
    for name in survey.sets.attributes:
        if name in survey.derived or (name in SET_COLUMNS and name != "month"):
            raise SettingsError(f"sets.attributes.{name}: the name is taken by a standard column")
    if survey.confidential and "vessel" not in survey.sets.attributes:
        raise SettingsError("confidential: the three-vessel rule needs sets.attributes.vessel")
    if "condition" in survey.catches.columns and not survey.converts_dressed_weights:
        raise SettingsError("catches.columns.condition: this survey has no factor for dressed weights")
    if survey.region_column:
        _check_known("region_column", survey.region_column, [*survey.sets.attributes, *survey.derived])
    _check_rules("rules", survey.rules, columns)
    for index_id, index in survey.indices.items():
        _check_index(f"indices.{index_id}", index, survey, columns)


def _check_known(key: str, name: str, known: Iterable[str]) -> None:
    if name not in known:
        raise SettingsError(f"{key}: '{name}' is not known here; the nearest is {nearest(name, known)}")


def _check_table(survey: Survey, table: str) -> None:
    spec = survey.tables()[table]
    for field in spec.columns:
        _check_known(f"{table}.columns.{field}", field, FIELDS[table])
    for field in REQUIRED[table]:
        if field not in spec.columns or spec.columns[field].optional:
            raise SettingsError(f"{table}.columns.{field}: this column is required")
    if spec.optional and table != "lengths":
        raise SettingsError(f"{table}.optional: only lengths can be optional")
    for field, column in survey.columns_of(table).items():
        key = f"{table}.{field}" if field.startswith("attributes.") else f"{table}.columns.{field}"
        try:
            _check_column(survey, table, field, column)
        except SettingsError as error:
            raise SettingsError(f"{key}: {error}") from None


def _check_column(survey: Survey, table: str, field: str, column: Column) -> None:
    resolved = field_of(survey, table, field)
    value_format(column, resolved.value_type)
    is_number, is_attribute = resolved.value_type.endswith("number"), field.startswith("attributes.")
    if column.unit and not (is_attribute and is_number) and UNITS[column.unit][0] != resolved.dimension:
        fitting = [unit for unit, (dimension, _) in UNITS.items() if dimension == resolved.dimension]
        raise SettingsError(f"unit '{column.unit}' does not fit; valid here: {', '.join(fitting) or 'none'}")
    if is_number and any(len(headers) > 1 for headers in (column.column, *column.aliases)):
        raise SettingsError("a list of headers is joined into one value; for other spellings use aliases")
    if not is_number and (column.min is not None or column.max is not None):
        raise SettingsError("only a number takes min and max")
    if column.codes and resolved.value_type not in ("text", "choice"):
        raise SettingsError("only text takes codes")
    if column.type and not is_attribute and column.type != resolved.value_type:
        raise SettingsError("only an attribute, or a count that may be fractional, takes a type")
    if resolved.value_type == "choice":
        for meaning in column.codes.values():
            _check_known("codes", meaning, set((FIELDS[table][field].codes or {}).values()))


def _check_set_column(key: str, name: str, columns: dict[str, str], needs_number: bool) -> None:
    if name in SET_COLUMNS and name not in columns:
        ways = " or ".join(" and ".join(sorted(fields)) for fields in SET_COLUMNS[name])
        raise SettingsError(f"{key}: needs {name}, so map {ways} under sets.columns")
    _check_known(key, name, columns)
    if needs_number and columns[name] != "number":
        raise SettingsError(f"{key}: '{name}' is not a number")


def _check_rules(key: str, rules: dict[str, Rule], columns: dict[str, str]) -> None:
    for name, rule in rules.items():
        if name in RESERVED_RULES:
            raise SettingsError(f"{key}.{name}: the name is taken by an automatic exclusion")
        _check_set_column(f"{key}.{name}.column", rule.column, columns, rule.has_bounds)
        if columns[rule.column] == "number":
            for value in (*(rule.allowed or []), *(rule.not_in or [])):
                try:
                    float(value)
                except ValueError:
                    raise SettingsError(f"{key}.{name}: '{value}' is not a number, as {rule.column} is") from None


def _check_index(key: str, index: Index, survey: Survey, columns: dict[str, str]) -> None:
    if not (index.species or survey.species):
        raise SettingsError(f"{key}.species: this key is required")
    _check_rules(f"{key}.rules", index.rules, columns)
    for name, factor in index.factors.items():
        if name in RESERVED_FACTORS:
            raise SettingsError(f"{key}.factors.{name}: the name is taken (year is always in the model)")
        needs_number = bool(factor.breaks) or factor.type == "continuous"
        _check_set_column(f"{key}.factors.{name}", factor.column or name, columns, needs_number)
    for needed in ["hooks", *(["soak_minutes"] if index.cpue.effort == "hook_hours" else [])]:
        _check_set_column(f"{key}.cpue.effort", needed, columns, needs_number=True)
    mapped = survey.catches.columns
    if index.cpue.of == "weight" and ("weight" not in mapped or index.length_cm):
        raise SettingsError(f"{key}.cpue.of: weight needs catches.columns.weight, and no length_cm")
    if index.cpue.of == "count" and "weight" in mapped and "count" not in mapped and not index.length_cm:
        raise SettingsError(f"{key}.cpue.of: catches map a weight and no count; set it to weight")
    if index.length_cm and not (survey.lengths and index.length_cm.has_bounds):
        raise SettingsError(f"{key}.length_cm: needs a bound, and a lengths table")
    if index.unmeasured == "allocate" and not index.length_cm:
        raise SettingsError(f"{key}.unmeasured: only an index with length_cm has unmeasured animals")
    try:
        index.check_against(index.factors)
    except SettingsError as error:
        raise SettingsError(f"{key}.{error}") from None
