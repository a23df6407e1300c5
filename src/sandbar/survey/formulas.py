"""This module works out which columns each formula of a table can read, and what type it gives."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from sandbar.errors import SettingsError, nearest
from sandbar.survey import expressions
from sandbar.survey.fields import COLUMN_NAMES, FIELDS, MESH_TABLES, SET_COLUMNS, SET_TABLES, Field, supplies_set_column
from sandbar.survey.schema import Survey

_LOCATION_COLUMNS = dict.fromkeys(["latitude", "longitude", "x_km", "y_km", "depth_m"], "number")

# The standard columns that a table's formulas can replace, with their types.
REPLACEABLE = {
    "sets": {"year": "number", **_LOCATION_COLUMNS, "soak_minutes": "number", "hooks": "number"},
    "catches": {"species": "text", "count": "number", "weight_kg": "number"},
    "lengths": {"species": "text", "count": "number", "length_cm": "number", "sex": "text"},
    "domain": {"area": "number", **_LOCATION_COLUMNS},
    **{table: {} for table in MESH_TABLES},
}

_FIELD_OF_COLUMN = {column: field for field, column in COLUMN_NAMES.items()}


class _DateColumn(NamedTuple):
    value_type: str
    # Any one of these fields is enough to supply the column.
    source_fields: set[str]


# The formulas of the sets can read these too.
_DATE_COLUMNS = {
    "month": _DateColumn("whole_number", {"date", "start"}),
    "set_date": _DateColumn("date", {"date", "start"}),
    "date": _DateColumn("date", {"date", "start"}),
    "start_at": _DateColumn("timestamp", {"start"}),
}

# Three types are tried for each attribute whose type is open, so six of them already make 729 combinations.
MAX_GUESSED_ATTRIBUTES = 6


@dataclass(frozen=True)
class Formula:
    """A formula is an SQL expression that gives a named column of one type."""

    name: str
    sql: str
    value_type: str
    # The type of each column that it reads.
    input_types: dict[str, str]


@dataclass(frozen=True)
class TableFormulas:
    """Holds a table's formulas in order, and the types of the standard columns and attributes that they start from."""

    columns: dict[str, str]
    attributes: dict[str, str]
    formulas: list[Formula]


class _Signature(NamedTuple):
    """Holds the types that a formula reads, and the type that it gives."""

    input_types: dict[str, str]
    result_type: str


def limits_of(table: str, name: str) -> Field | None:
    """Returns the standard field that a formula of this name replaces, whose limits it must keep to, or None."""
    if name not in REPLACEABLE[table]:
        return None
    field = _FIELD_OF_COLUMN.get(name, name)
    return FIELDS[table][field]


def resolve_formulas(survey: Survey, table: str, declared_types: Mapping[str, str | None]) -> TableFormulas:
    """Checks a table's formulas in order, and works out their types.

    `declared_types` has the type of each attribute, or None where the settings leave it open. The first formula that
    reads such an attribute decides its type. If no formula does, it is text.
    """
    column_types = _standard_columns(survey, table)
    attribute_types = dict(declared_types)
    borrowed = _borrowed_formulas(survey, table)
    sql_by_name = {**borrowed, **survey.tables()[table].formulas}

    formulas: list[Formula] = []
    for name, sql in sql_by_name.items():
        earlier_results = {formula.name: formula.value_type for formula in formulas}
        readable = {**column_types, **attribute_types, **earlier_results}
        try:
            if name in borrowed and not _applies_to_domain(name, sql, readable):
                continue
            signature = _infer_signature(sql, _inputs_of(sql, readable))
            _check_name(table, name, signature.result_type, readable)
        except SettingsError as error:
            raise SettingsError(f"{table}.formulas.{name}: {error}") from None

        for input_name, input_type in signature.input_types.items():
            if input_name in attribute_types and attribute_types[input_name] is None:
                attribute_types[input_name] = input_type
        formulas.append(Formula(name, sql, signature.result_type, signature.input_types))

    settled_types = {name: value_type or "text" for name, value_type in attribute_types.items()}
    return TableFormulas(columns=column_types, attributes=settled_types, formulas=formulas)


def _standard_columns(survey: Survey, table: str) -> dict[str, str]:
    """Returns the type of each standard column that a table has before any formula runs."""
    table_settings = survey.tables()[table]
    mapped_fields = set(table_settings.columns)
    if table == "sets":
        # A value of the set may be read from its rows in the catches.
        mapped_fields.update(survey.catches.columns)

    supplied = _supplied_columns(table, mapped_fields)
    types = {name: value_type for name, value_type in REPLACEABLE[table].items() if name in supplied}
    if "year" in types:
        types["year"] = "whole_number"
    if table == "sets":
        for name, date_column in _DATE_COLUMNS.items():
            if date_column.source_fields & mapped_fields:
                types[name] = date_column.value_type
    if table in SET_TABLES:
        types["set_id"] = "text"

    # An attribute hides a standard column of the same name.
    for name in table_settings.attributes:
        types.pop(name, None)
    return types


def _supplied_columns(table: str, mapped_fields: set[str]) -> set[str]:
    """Returns the names of the columns that get a value from the fields that a table maps."""
    if table == "sets":
        return {name for name in SET_COLUMNS if supplies_set_column(mapped_fields, name)}

    names = {COLUMN_NAMES.get(field, field) for field in mapped_fields}
    # A table that does not map the species has them in its headers.
    names.add("species")
    # A row with neither a count nor a weight stands for one animal.
    if table == "lengths" or "weight" not in mapped_fields:
        names.add("count")
    return names


def _borrowed_formulas(survey: Survey, table: str) -> dict[str, str]:
    """Returns the formulas of the sets that the domain may borrow, since it has none of its own by their names."""
    if table != "domain":
        return {}
    domain_formulas = survey.tables()["domain"].formulas
    return {name: sql for name, sql in survey.sets.formulas.items() if name not in domain_formulas}


def _applies_to_domain(name: str, sql: str, readable: Collection[str]) -> bool:
    """Says whether a formula of the sets is to be run on the domain's cells too.

    The domain must have all its inputs. A column that the domain already has is kept, unless the formula reads that
    column, and so only transforms it.
    """
    if _unknown_inputs(sql, readable):
        return False
    if name in readable:
        return name.lower() in expressions.names_in(sql)
    return True


def _unknown_inputs(sql: str, readable: Collection[str]) -> list[str]:
    """Returns the names in a formula that are no readable column. SQL ignores letter case, and so does this."""
    readable_in_lower_case = {name.lower() for name in readable}
    return sorted(expressions.names_in(sql) - readable_in_lower_case)


def _inputs_of(sql: str, readable: Mapping[str, str | None]) -> dict[str, str | None]:
    """Returns the columns that a formula reads, with their types, and refuses a name that is no column."""
    unknown = _unknown_inputs(sql, readable)
    if unknown:
        raise SettingsError(f"'{unknown[0]}' is not a column here; the nearest is {nearest(unknown[0], readable)}")
    names_read = expressions.names_in(sql)
    return {name: value_type for name, value_type in readable.items() if name.lower() in names_read}


def _infer_signature(sql: str, inputs: Mapping[str, str | None]) -> _Signature:
    """Tries types for the inputs that have none, the likeliest first, until DuckDB accepts the formula."""
    errors = []
    for types in product(*_candidate_types(sql, inputs)):
        input_types = dict(zip(inputs, types, strict=True))
        try:
            return _Signature(input_types, expressions.result_type(sql, input_types))
        except SettingsError as error:
            errors.append(error)
    # The complaint about the likeliest types is the one that the user will understand.
    raise errors[0]


def _candidate_types(sql: str, inputs: Mapping[str, str | None]) -> list[list[str]]:
    """Returns the types to try for each input of a formula, the likeliest first.

    An attribute is taken for a number unless the formula uses it as text. If that guess is wrong, it shows as a bad
    row, whereas numbers taken for text would be compared letter by letter without a word.
    """
    used_as_text = expressions.names_used_as_text(sql)
    candidates = []
    n_guessed = 0
    for name, declared_type in inputs.items():
        if declared_type is not None:
            candidates.append([declared_type])
            continue
        guesses = ["number", "text", "date"]
        if name.lower() in used_as_text:
            guesses = ["text", "number", "date"]
        n_guessed += 1
        if n_guessed > MAX_GUESSED_ATTRIBUTES:
            guesses = guesses[:1]
        candidates.append(guesses)
    return candidates


def _check_name(table: str, name: str, result_type: str, readable: Collection[str]) -> None:
    """Checks that a formula's name is a new one, or that of a column which its result can replace."""
    # A formula called `depth` would add an attribute, and leave `depth_m` as it was.
    if name in COLUMN_NAMES and name in FIELDS[table] and name not in readable:
        raise SettingsError(f"to replace that column, call the formula {COLUMN_NAMES[name]}; or choose another name")

    is_date_of_set = table == "sets" and name in _DATE_COLUMNS and name != "month"
    if name == "set_id" or is_date_of_set:
        raise SettingsError("a formula cannot replace this column")

    replaceable = REPLACEABLE[table]
    if name in replaceable and result_type != replaceable[name]:
        raise SettingsError(f"it gives {result_type}, and {name} is a {replaceable[name]}")

    for other_name in [*readable, *replaceable]:
        if other_name != name and other_name.lower() == name.lower():
            raise SettingsError(f"SQL cannot tell this name from '{other_name}'")
